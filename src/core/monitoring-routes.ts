import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { object, oneOf, string } from '../util/json-schema.js';
import { SharedReply } from './http/large-replies.js';
import type { Metrics } from './http/metrics.js';
import { problems, response } from './http/openapi.js';
import { Problem } from './request/problem.js';
import type { Scheduler } from './scheduler/scheduler.js';

const HEALTH = object({ status: oneOf(['ok']) }, { $id: 'Health' });
const HEALTHY = { status: 'ok' };
const NOT_READY = new Problem('ShuttingDown', 'The service is shutting down. Send requests to another replica.');

const HEALTH_CONTRACT: FastifySchema = {
  operationId: 'health',
  summary: 'Liveness',
  tags: ['Monitoring'],
  response: { 200: response('The process is running.', HEALTH), ...problems(431) },
};

const READINESS_CONTRACT: FastifySchema = {
  operationId: 'readiness',
  summary: 'Readiness',
  tags: ['Monitoring'],
  response: { 200: response('Shutdown has not begun.', HEALTH), ...problems(431, 503) },
};

const METRICS_CONTRACT: FastifySchema = {
  operationId: 'metrics',
  summary: 'Prometheus metrics',
  tags: ['Monitoring'],
  response: { 200: response('The text exposition format.', string(), undefined, 'text/plain'), ...problems(431) },
};

export const monitoringRoutes: FastifyPluginAsync = async (app) => {
  const { lifecycle, metrics, bodies, errors, scheduler } = app.core;
  const errorsHelp = 'Errors, including those inside batches and gateway replies.';
  metrics.counterBy('code', 'errors_total', errorsHelp, () => errors.counts);
  addSchedulerMetrics(metrics, scheduler);

  app.get('/healthz', { config: { contract: HEALTH_CONTRACT } }, () => HEALTHY);

  app.get('/readyz', { config: { contract: READINESS_CONTRACT } }, async () => {
    if (lifecycle.phase !== 'serving') throw NOT_READY;
    return HEALTHY;
  });

  // Scrapes that come while one is being prepared share it.
  let scraping: Promise<SharedReply> | undefined;
  app.get('/metrics', { config: { contract: METRICS_CONTRACT } }, async (_request, reply) => {
    scraping ??= metrics
      .render()
      .then((texts) => SharedReply.of(bodies, texts))
      .finally(() => (scraping = undefined));
    return (await scraping).sendTo(reply.type(metrics.registry.contentType));
  });
};

function addSchedulerMetrics(metrics: Metrics, scheduler: Scheduler): void {
  const read = scheduler.statistics.bind(scheduler);
  metrics.counterBy(
    'lane',
    'lane_requests_total',
    'Requests answered by the event loop and by the worker thread.',
    () => read().requests,
  );
  metrics.gauge('backlog_requests', 'Deferred requests that wait for the event loop.', () => read().deferred);
  metrics.gauge('queue_requests', 'Requests that wait for the worker.', () => read().workerQueue.length);
  metrics.gauge('queue_bytes', 'Size of the requests that wait for the worker.', () => read().workerQueue.bytes);
  metrics.counter('worker_restarts_total', 'Workers that died and had to be replaced.', () => read().workerDeaths);
  metrics.counter('cache_hits_total', 'Results taken from the cache.', () => read().cache.hits);
  metrics.counter('cache_misses_total', 'Documents not in the cache.', () => read().cache.misses);
  metrics.counter('cache_evictions_total', 'Results dropped for room.', () => read().cache.evictions);
  metrics.gauge('cache_bytes', "Size of the cache's keys and values.", () => read().cache.bytes);
}

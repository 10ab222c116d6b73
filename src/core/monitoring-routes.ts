import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { object, oneOf, string } from '../util/json-schema.js';
import type { InFlightBodies } from './http/in-flight-bodies.js';
import { SharedReply } from './http/large-replies.js';
import type { Lifecycle } from './http/listen.js';
import type { Metrics } from './http/metrics.js';
import { problems, response } from './http/openapi.js';
import { Problem } from './request/problem.js';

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

interface MonitoringOptions {
  readonly lifecycle: Lifecycle;
  readonly metrics: Metrics;
  readonly bodies: InFlightBodies;
}

export const monitoringRoutes: FastifyPluginAsync<MonitoringOptions> = async (app, { lifecycle, metrics, bodies }) => {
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
      .then((text) => SharedReply.of(bodies, text))
      .finally(() => (scraping = undefined));
    return (await scraping).sendTo(reply.type(metrics.registry.contentType));
  });
};

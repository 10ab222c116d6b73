// The metrics of the service's parts. They are read from the parts' own counts at each scrape.

import { type BusiestSeries, DURATION_BOUNDS, type Series } from '../operations/series.js';
import { REJECTION_CAUSES } from '../outcomes/batch.js';
import { type OutcomeReceiver, SOURCES } from '../outcomes/receiver.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { mapInTurns } from '../util/turns.js';
import { METRIC_PREFIX, type Metrics } from './metrics.js';
import type { Services } from './services.js';

export function addServiceMetrics(metrics: Metrics, services: Services): void {
  const { errors, scheduler, outcomes, series } = services;
  metrics.counterBy(
    'code',
    'errors_total',
    'Errors, including those inside batches and gateway replies.',
    () => errors.counts,
  );
  addSchedulerMetrics(metrics, scheduler);
  addPersistedMetrics(metrics, services);
  addOutcomeMetrics(metrics, outcomes);
  if (series) metrics.addText(() => operationMetrics(series));
}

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

function addPersistedMetrics(metrics: Metrics, { persisted, redis }: Services): void {
  const read = persisted.statistics.bind(persisted);
  const help = 'Look-ups of ids that came without text. One in Redis is skipped when too many are waiting.';
  metrics.labelledCounter('persisted_lookups_total', help, ['source', 'outcome'], (counter) => {
    for (const [source, outcomes] of Object.entries(read().lookups)) {
      for (const [outcome, count] of Object.entries(outcomes)) counter.inc({ source, outcome }, count);
    }
  });
  metrics.gauge('persisted_bytes', 'Size of the automatic persisted queries in memory.', () => read().apqBytes);
  metrics.gauge('manifest_documents', 'Documents that the manifests list.', () => read().manifestDocuments);
  if (!redis) return;
  metrics.gauge('redis_up', '1 if Redis answers, otherwise 0.', () => Number(redis.isUp));
  metrics.counterBy('outcome', 'redis_writes_total', 'Writes sent to Redis.', () => redis.writeCounts);
}

function addOutcomeMetrics(metrics: Metrics, outcomes: OutcomeReceiver): void {
  const help = 'Log records, as accepted or by why they added nothing.';
  metrics.labelledCounter('outcome_records_total', help, ['source', 'result'], (counter) => {
    for (const source of SOURCES) {
      const { accepted, rejectedBy } = outcomes.counts[source];
      counter.inc({ source, result: 'Accepted' }, accepted);
      for (const result of REJECTION_CAUSES) counter.inc({ source, result }, rejectedBy[result] ?? 0);
    }
  });
  const refusedHelp = 'Batches of log records that were refused whole.';
  metrics.counterBy('source', 'outcome_batches_refused_total', refusedHelp, () => outcomes.refusedBatches);
}

/** The labels are hex digits, keywords and GraphQL names, so they need no escaping. */
async function operationMetrics(busiest: BusiestSeries): Promise<string[]> {
  const all = await busiest.read();
  const metric = async (suffix: string, type: string, help: string, linesOf: LinesOf): Promise<string[]> => {
    const name = METRIC_PREFIX + suffix;
    const lines = await mapInTurns(all, (series) => {
      const { labels } = series;
      return linesOf(name, `signature="${labels.signature}",type="${labels.type}",name="${labels.name}"`, series);
    });
    return [`\n# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`, ...lines];
  };
  return [
    ...(await metric('operations_total', 'counter', 'Signed requests, by the busiest signatures.', requestLine)),
    ...(await metric('operation_failures_total', 'counter', 'Reported failures of those operations.', failureLine)),
    ...(await metric(
      'operation_duration_seconds',
      'histogram',
      'Reported durations of those operations.',
      durationLines,
    )),
  ];
}

type LinesOf = (name: string, labels: string, series: Series) => string;

const requestLine: LinesOf = (name, labels, { count }) => `${name}{${labels}} ${count}\n`;
const failureLine: LinesOf = (name, labels, { outcomes }) =>
  outcomes ? `${name}{${labels}} ${outcomes.failures}\n` : '';
const durationLines: LinesOf = (name, labels, { outcomes }) => {
  if (!outcomes) return '';
  let count = 0;
  const buckets = outcomes.buckets.map((added, index) => {
    count += added;
    return `${name}_bucket{${labels},le="${DURATION_BOUNDS[index] ?? '+Inf'}"} ${count}\n`;
  });
  return [...buckets, `${name}_sum{${labels}} ${outcomes.seconds}\n`, `${name}_count{${labels}} ${count}\n`].join('');
};

// The metrics of the service's parts. They are read from the parts' own counts at each scrape.

import { METRIC_PREFIX, type Metrics } from '../core/http/metrics.js';
import type { Scheduler } from '../core/scheduler/scheduler.js';
import { REJECTION_CAUSES } from '../outcomes/batch.js';
import { type OutcomeReceiver, SOURCES } from '../outcomes/receiver.js';
import { DURATION_BOUNDS, type Series } from '../traffic/series.js';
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
  if (series) metrics.addText(async () => operationMetrics(await series.read()));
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

function* operationMetrics(all: Series[]): Generator<string> {
  const requests = `${METRIC_PREFIX}operations_total`;
  yield head(requests, 'counter', 'Signed requests, by the busiest signatures.');
  for (const series of all) yield `${requests}{${labelsOf(series)}} ${series.count}\n`;

  const failures = `${METRIC_PREFIX}operation_failures_total`;
  yield head(failures, 'counter', 'Reported failures of those operations.');
  for (const series of all) if (series.outcomes) yield `${failures}{${labelsOf(series)}} ${series.outcomes.failures}\n`;

  const durations = `${METRIC_PREFIX}operation_duration_seconds`;
  yield head(durations, 'histogram', 'Reported durations of those operations.');
  for (const series of all) {
    if (!series.outcomes) continue;
    const labels = labelsOf(series);
    let count = 0;
    for (const [index, added] of series.outcomes.buckets.entries()) {
      count += added;
      yield `${durations}_bucket{${labels},le="${DURATION_BOUNDS[index] ?? '+Inf'}"} ${count}\n`;
    }
    yield `${durations}_sum{${labels}} ${series.outcomes.seconds}\n${durations}_count{${labels}} ${count}\n`;
  }
}

function head(name: string, type: string, help: string): string {
  return `\n# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
}

/** The values are hex digits, keywords and GraphQL names, so they need no escaping. */
function labelsOf({ labels: { signature, type, name } }: Series): string {
  return `signature="${signature}",type="${type}",name="${name}"`;
}

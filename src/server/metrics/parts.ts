// The metrics of each part of the service, read from its own counts when they are scraped.

import type { BusiestSeries } from '../../operations/series.js';
import type { PersistedStatistics } from '../../persisted/persisted-queries.js';
import type { SignerStatistics } from '../../scheduler/scheduler.js';
import type { Metrics } from './metrics.js';

export function addSigningMetrics(metrics: Metrics, signer: () => SignerStatistics): void {
  metrics.counter('lane_requests_total', 'Requests answered by each lane.', ['lane'], (counter) => {
    for (const [lane, count] of Object.entries(signer().requests)) counter.inc({ lane }, count);
  });
  metrics.gauge('backlog_requests', 'Requests that wait for the event loop.', () => signer().backlog);
  metrics.gauge('queue_requests', 'Requests that wait for the worker.', () => signer().queue.length);
  metrics.gauge('queue_bytes', 'Size of the requests that wait for the worker.', () => signer().queue.bytes);
  metrics.total('worker_restarts_total', 'Workers started in place of a dead one.', () => signer().workerRestarts);
  metrics.total('cache_hits_total', 'Results taken from the cache.', () => signer().cache.hits);
  metrics.total('cache_misses_total', 'Documents not in the cache.', () => signer().cache.misses);
  metrics.total('cache_evictions_total', 'Results dropped for room.', () => signer().cache.evictions);
  metrics.gauge('cache_bytes', "Size of the cache's keys and values.", () => signer().cache.bytes);
}

export function addPersistedMetrics(metrics: Metrics, persisted: () => PersistedStatistics): void {
  metrics.counter(
    'persisted_lookups_total',
    'Look-ups of ids that came without text.',
    ['source', 'outcome'],
    (counter) => {
      for (const [source, outcomes] of Object.entries(persisted().lookUps)) {
        for (const [outcome, count] of Object.entries(outcomes)) counter.inc({ source, outcome }, count);
      }
    },
  );
  metrics.gauge('persisted_bytes', 'Size of the documents learned from traffic.', () => persisted().learnedBytes);
  metrics.gauge('manifest_documents', 'Documents that the manifests list.', () => persisted().manifestDocuments);
  const { redis } = persisted();
  if (!redis) return;
  metrics.gauge('redis_up', '1 if Redis answers, otherwise 0.', () => Number(redis.isUp));
  metrics.counter('redis_writes_total', 'Writes sent to Redis.', ['outcome'], (counter) => {
    for (const [outcome, count] of Object.entries(redis.writeCounts)) counter.inc({ outcome }, count);
  });
}

export function addOperationMetrics(metrics: Metrics, series: BusiestSeries): void {
  metrics.counter(
    'operations_total',
    'Signed requests, by the busiest signatures.',
    ['signature', 'type', 'name'],
    (counter) => {
      for (const { labels, count } of series.read()) counter.inc(labels, count);
    },
  );
}

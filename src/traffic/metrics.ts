// The series of the busiest operations, in Prometheus's text format.

import { METRIC_PREFIX } from '../core/http/metrics.js';
import { DURATION_BOUNDS, type Series } from './series.js';

export function* operationMetrics(all: Series[]): Generator<string> {
  const requests = `${METRIC_PREFIX}operations_total`;
  yield head(requests, 'counter', 'Signed requests, by the busiest signatures.');
  for (const series of all) yield `${requests}{${labelsOf(series)}} ${series.count}\n`;

  const failures = `${METRIC_PREFIX}operation_failures_total`;
  yield head(failures, 'counter', 'Reported failures of those operations.');
  for (const series of all) if (series.tally) yield `${failures}{${labelsOf(series)}} ${series.tally.failures}\n`;

  const durations = `${METRIC_PREFIX}operation_duration_seconds`;
  yield head(durations, 'histogram', 'Reported durations of those operations.');
  for (const series of all) {
    if (!series.tally || !series.buckets) continue;
    const labels = labelsOf(series);
    let count = 0;
    for (const [index, added] of series.buckets.entries()) {
      count += added;
      yield `${durations}_bucket{${labels},le="${DURATION_BOUNDS[index] ?? '+Inf'}"} ${count}\n`;
    }
    yield `${durations}_sum{${labels}} ${series.tally.totalMs / 1000}\n${durations}_count{${labels}} ${count}\n`;
  }
}

function head(name: string, type: string, help: string): string {
  return `\n# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
}

/** The values are hex digits, keywords and GraphQL names, so they need no escaping. */
function labelsOf({ labels: { signature, type, name } }: Series): string {
  return `signature="${signature}",type="${type}",name="${name}"`;
}

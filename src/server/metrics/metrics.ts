import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { ProblemCode } from '../../request/problem.js';
import { VERSION } from '../../version.js';

export const UNMATCHED_ROUTE = 'unmatched';

const PREFIX = 'graphql_signature_';

const DURATION_BUCKETS = [25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1];

export class Metrics {
  readonly registry = new Registry();
  private readonly requests = new Counter({
    name: `${PREFIX}requests_total`,
    help: 'Requests answered.',
    labelNames: ['route', 'status'],
    registers: [this.registry],
  });
  private readonly durations = new Histogram({
    name: `${PREFIX}request_duration_seconds`,
    help: "Time from a request's headers to its reply.",
    labelNames: ['route'],
    buckets: DURATION_BUCKETS,
    registers: [this.registry],
  });

  constructor(errors: ReadonlyMap<ProblemCode, number>) {
    const registers = [this.registry];
    this.counter('errors_total', 'Problems, also in batch items and on gateway routes.', ['code'], (counter) => {
      for (const [code, count] of errors) counter.inc({ code }, count);
    });
    new Gauge({
      name: `${PREFIX}build_info`,
      help: 'Always 1.',
      labelNames: ['version', 'node_version'],
      registers,
    }).set({ version: VERSION, node_version: process.version }, 1);

    collectDefaultMetrics({ register: this.registry });
    // These gauges are named like counters, which promtool refuses. Each is the sum of another that stays.
    for (const kind of ['handles', 'requests', 'resources'])
      this.registry.removeSingleMetric(`nodejs_active_${kind}_total`);
  }

  /** `route` is the pattern that matched, never the caller's path. */
  countRequest(route: string, status: number, seconds: number): void {
    this.requests.inc({ route, status });
    this.durations.observe({ route }, seconds);
  }

  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: PREFIX + name,
      help,
      registers: [this.registry],
      collect(): void {
        this.set(read());
      },
    });
  }

  total(name: string, help: string, read: () => number): void {
    this.counter(name, help, [], (counter) => counter.inc(read()));
  }

  counter(name: string, help: string, labelNames: string[], fill: (counter: Counter) => void): void {
    new Counter({
      name: PREFIX + name,
      help,
      labelNames,
      registers: [this.registry],
      collect(): void {
        this.reset();
        fill(this);
      },
    });
  }
}

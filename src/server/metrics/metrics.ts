import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { ProblemCode } from '../../request/problem.js';
import { VERSION } from '../../version.js';
import { Durations, histogramByRoute } from './durations.js';

export const UNMATCHED_ROUTE = 'unmatched';

const PREFIX = 'graphql_signature_';

interface RouteMetrics {
  durations: Durations;
  countByStatus: Map<number, number>;
}

/** Requests count in plain numbers, which the counters copy when scraped: prom-client looks labels up on each call. */
export class Metrics {
  readonly registry = new Registry();
  private readonly routes = new Map<string, RouteMetrics>();

  constructor(errors: ReadonlyMap<ProblemCode, number>) {
    const registers = [this.registry];
    this.counter('requests_total', 'Requests answered.', ['route', 'status'], (counter) => {
      for (const [route, { countByStatus }] of this.routes) {
        for (const [status, count] of countByStatus) counter.inc({ route, status }, count);
      }
    });
    this.registry.registerMetric(
      histogramByRoute(`${PREFIX}request_duration_seconds`, "Time from a request's headers to its reply.", this.routes),
    );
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
    let metrics = this.routes.get(route);
    if (!metrics) {
      metrics = { durations: new Durations(), countByStatus: new Map() };
      this.routes.set(route, metrics);
    }
    metrics.durations.add(seconds);
    metrics.countByStatus.set(status, (metrics.countByStatus.get(status) ?? 0) + 1);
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

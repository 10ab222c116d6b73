import { fastifyPlugin } from 'fastify-plugin';
import type { Logger } from 'pino';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { VERSION } from '../../util/version.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** When its headers had arrived, by `performance.now()`. */
    startedAt: number;
  }
}

export const UNMATCHED_ROUTE = 'unmatched';

export const METRIC_PREFIX = 'graphql_signature_';
const DURATION_BUCKETS = [25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1];

/** Gives whole metrics in the text format, in short pieces that are made as they are read. */
type TextSource = () => Promise<Iterable<string>>;

/**
 * The Prometheus registry, with the metrics of HTTP and the process.
 * The other parts of the service keep plain counts, which `gauge` and `counter` read at each scrape.
 */
export class Metrics {
  readonly registry = new Registry();
  private readonly requests = new Counter({
    name: `${METRIC_PREFIX}requests_total`,
    help: 'Requests answered.',
    labelNames: ['route', 'status'],
    registers: [this.registry],
  });
  private readonly durations = new Histogram({
    name: `${METRIC_PREFIX}request_duration_seconds`,
    help: "Time from a request's headers to its reply.",
    labelNames: ['route'],
    buckets: DURATION_BUCKETS,
    registers: [this.registry],
  });
  private readonly textSources: TextSource[] = [];

  constructor(private readonly log: Logger) {
    new Gauge({
      name: `${METRIC_PREFIX}build_info`,
      help: 'Always 1.',
      labelNames: ['version', 'node_version'],
      registers: [this.registry],
    }).set({ version: VERSION, node_version: process.version }, 1);
    collectDefaultMetrics({ register: this.registry });
    // These gauges are named like counters, which promtool refuses. Each is only the sum of another gauge.
    for (const kind of ['handles', 'requests', 'resources'])
      this.registry.removeSingleMetric(`nodejs_active_${kind}_total`);
  }

  /** `route` is the pattern that matched, never the caller's own path. */
  countRequest(route: string, status: number, seconds: number): void {
    this.requests.inc({ route, status });
    this.durations.observe({ route }, seconds);
    this.log.debug({ route, status, seconds }, 'Request');
  }

  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: METRIC_PREFIX + name,
      help,
      registers: [this.registry],
      collect(): void {
        this.set(read());
      },
    });
  }

  counter(name: string, help: string, read: () => number): void {
    this.labelledCounter(name, help, [], (counter) => counter.inc(read()));
  }

  /** A counter with one label, whose values are the keys of what `read` returns. */
  counterBy(label: string, name: string, help: string, read: () => Record<string, number>): void {
    this.labelledCounter(name, help, [label], (counter) => {
      for (const [value, count] of Object.entries(read())) counter.inc({ [label]: value }, count);
    });
  }

  /** For metrics with thousands of series. prom-client would format them all in one turn of the event loop. */
  addText(source: TextSource): void {
    this.textSources.push(source);
  }

  /** Everything in the text format, in pieces. Call it again only after those have been read. */
  async render(): Promise<Iterable<string>> {
    const parts: Iterable<string>[] = [[await this.registry.metrics()]];
    for (const source of this.textSources) parts.push(await source());
    return chained(parts);
  }

  /** At each scrape, `fill` gets the counter at zero. */
  labelledCounter(name: string, help: string, labelNames: string[], fill: (counter: Counter) => void): void {
    new Counter({
      name: METRIC_PREFIX + name,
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

function* chained(parts: Iterable<string>[]): Generator<string> {
  for (const part of parts) yield* part;
}

/** Times and counts every request, whatever its route. */
export const measureRequests = fastifyPlugin<{ metrics: Metrics }>(async (app, { metrics }) => {
  app.decorateRequest('startedAt', 0);
  app.addHook('onRequest', (request, _reply, done) => {
    request.startedAt = performance.now();
    done();
  });
  app.addHook('onSend', ({ startedAt, routeOptions }, reply, payload, done) => {
    const seconds = startedAt ? (performance.now() - startedAt) / 1000 : 0;
    metrics.countRequest(routeOptions.url ?? UNMATCHED_ROUTE, reply.statusCode, seconds);
    done(null, payload);
  });
});

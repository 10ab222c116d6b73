import type { RouteOptions } from 'fastify';
import type { Logger } from 'pino';
import type { Extensions } from '../scheduler/extensions.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { ErrorReporter } from '../signing/error-reporter.js';
import type { SignerOptions } from '../signing/signer.js';
import type { InFlightBodies } from './in-flight-bodies.js';
import type { Lifecycle } from './listen.js';
import type { Metrics } from './metrics.js';

declare module 'fastify' {
  interface FastifyInstance {
    readonly core: Core;
  }
}

/** What the core gives its own routes and the features' plugins, as `app.core`. */
export interface Core {
  /** Fastify's own logger is off, because its lines quote URLs and packets, which hold documents. */
  readonly log: Logger;
  readonly errors: ErrorReporter;
  readonly metrics: Metrics;
  readonly scheduler: Scheduler;
  readonly extensions: Extensions;
  readonly bodies: InFlightBodies;
  readonly lifecycle: Lifecycle;
  readonly signerOptions: SignerOptions;
  readonly requestTimeoutMs: number;
  /** All routes that have been added so far. */
  readonly routes: RouteOptions[];
}

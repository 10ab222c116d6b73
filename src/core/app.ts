// The signature service by itself: POST /signature and /normalize, the cache and the metrics. Everything else is a
// plugin that is added to the app which this file makes.
//
// The path of `POST /normalize` with the body `{"query": "{ b a }"}`:
//
// 1. http/       reads the body's bytes, within limits on size, time and memory.
// 2. scheduler/  runs the task at once, since it is small. A larger one would wait, or go to the worker thread.
// 3. request/    finds the document in the bytes, whatever their format.
// 4. signing/    asks the cache, and on a miss ../normalizer, which gives `query{a b}` and its hash. The route's
//                protocol writes the reply.

import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { type AlgorithmName, DEFAULT_LIMITS, type InlineLimits } from '../normalizer/index.js';
import type { Core } from './http/core.js';
import { createFastify } from './http/create-fastify.js';
import { InFlightBodies } from './http/in-flight-bodies.js';
import { watchLargeReplies } from './http/large-replies.js';
import { manageConnections } from './http/listen.js';
import { Metrics, measureRequests } from './http/metrics.js';
import { servePipelinesInTurn } from './http/pipelining.js';
import { CONNECTION_CLOSED } from './http/signing-route.js';
import { monitoringRoutes } from './monitoring-routes.js';
import { Extensions } from './scheduler/extensions.js';
import { Scheduler } from './scheduler/scheduler.js';
import { signatureRoutes } from './signature-routes.js';
import { ErrorReporter } from './signing/error-reporter.js';

/** The required options are settings, which config.ts describes under the same names. */
export interface CoreOptions {
  readonly defaultAlgorithm: AlgorithmName;
  readonly maxBodyBytes: number;
  readonly maxSelections: number;
  readonly cacheMaxBytes: number;
  readonly requestTimeoutMs: number;
  readonly keepAliveMs: number;
  readonly maxConnections: number;
  /** An app with protocols of its own needs a worker that knows them. */
  readonly workerFile?: URL;
  /** For tests, which use it to force every request onto one thread. */
  readonly inlineLimits?: InlineLimits | undefined;
}

export function createCoreApp(options: CoreOptions, log: Logger): FastifyInstance {
  const core = createCore(options, log);
  const { metrics, lifecycle, bodies, scheduler } = core;
  const app = createFastify(core, options.keepAliveMs);
  const onDropped = (): void => scheduler.recordUnsigned(CONNECTION_CLOSED);
  app.addHook('onClose', () => scheduler.close());
  app.register(measureRequests, { metrics });
  app.register(manageConnections, { lifecycle, maxConnections: options.maxConnections, metrics, onDropped });
  app.register(servePipelinesInTurn, { onDropped });
  app.register(watchLargeReplies, { bodies });
  app.register(signatureRoutes);
  app.register(monitoringRoutes);
  return app;
}

function createCore(options: CoreOptions, log: Logger): Core {
  const { defaultAlgorithm, maxBodyBytes, requestTimeoutMs, inlineLimits } = options;
  const { workerFile = new URL('./signing.worker.js', import.meta.url) } = options;
  const limits = { ...DEFAULT_LIMITS, selections: options.maxSelections };
  const signerOptions = { defaultAlgorithm, maxBodyBytes, limits, cacheBytes: options.cacheMaxBytes };
  const errors = new ErrorReporter(log);
  const extensions = new Extensions();
  const scheduler = new Scheduler({ signerOptions, workerFile, extensions, errors, inlineLimits });
  return {
    log,
    errors,
    metrics: new Metrics(log),
    scheduler,
    extensions,
    bodies: new InFlightBodies(requestTimeoutMs, () => scheduler.statistics().workerQueue.bytes),
    lifecycle: { phase: 'serving', onStarted: [] },
    signerOptions,
    requestTimeoutMs,
    routes: [],
  };
}

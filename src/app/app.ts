import { METHODS } from 'node:http';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { InFlightBodies, SWEEP_INTERVAL_MS } from '../core/http/in-flight-bodies.js';
import { watchLargeReplies } from '../core/http/large-replies.js';
import { type Lifecycle, manageConnections } from '../core/http/listen.js';
import { Metrics, measureRequests, UNMATCHED_ROUTE } from '../core/http/metrics.js';
import { servePipelinesInTurn } from '../core/http/pipelining.js';
import {
  fromFastifyError,
  MAX_HEADER_BYTES,
  type Reporters,
  refuseUnmatched,
  refuseUnparsed,
} from '../core/http/refusals.js';
import { CONNECTION_CLOSED, send } from '../core/http/signing-route.js';
import { monitoringRoutes } from '../core/monitoring-routes.js';
import { signatureRoutes } from '../core/signature-routes.js';
import { problemResponse } from '../core/signing/protocol.js';
import { gatewayApolloRoute } from '../gateways/apollo-route.js';
import { GATEWAY_HEADERS_PATH, gatewayHeadersRoute, isGatewayHeadersUrl } from '../gateways/headers-route.js';
import { otlpLogsRoute } from '../outcomes/routes/otlp-logs.js';
import { outcomesRoute } from '../outcomes/routes/outcomes.js';
import { operationsRoutes } from '../traffic/routes/index.js';
import { docsRoutes } from './docs.js';
import { pageRoutes } from './pages.js';
import { addServiceMetrics } from './service-metrics.js';
import { type ServiceConfig, startServices } from './services.js';

export interface Service {
  readonly app: FastifyInstance;
  readonly lifecycle: Lifecycle;
  readonly syslogAddress: string | undefined;
}

export async function createApp(config: ServiceConfig, log: Logger): Promise<Service> {
  const services = await startServices(config, log);
  const { errors, scheduler, outcomes } = services;
  const lifecycle: Lifecycle = { phase: 'serving' };
  const metrics = new Metrics(log);
  addServiceMetrics(metrics, services);
  const bodies = new InFlightBodies(config.requestTimeoutMs, () => scheduler.statistics().workerQueue.bytes);

  const app = createFastify(config, { errors, metrics, scheduler });
  const onDropped = (): void => scheduler.recordUnsigned(CONNECTION_CLOSED);
  app.addHook('onClose', services.close);
  app.register(measureRequests, { metrics });
  app.register(manageConnections, { lifecycle, maxConnections: config.maxConnections, metrics, onDropped });
  app.register(servePipelinesInTurn, { onDropped });
  app.register(watchLargeReplies, { bodies });

  // This one describes the routes that are registered after it.
  app.register(docsRoutes);
  app.register(signatureRoutes, { config, bodies, scheduler });
  app.register(gatewayHeadersRoute, { config, bodies, scheduler });
  app.register(gatewayApolloRoute, { config, bodies, scheduler });
  app.register(outcomesRoute, { config, bodies, outcomes });
  app.register(otlpLogsRoute, { config, bodies, outcomes, errors });
  app.register(monitoringRoutes, { lifecycle, metrics, bodies });
  app.register(operationsRoutes, { config, services });
  app.register(pageRoutes, { config });
  return { app, lifecycle, syslogAddress: services.syslog?.address };
}

function createFastify({ requestTimeoutMs, keepAliveMs }: Config, reporters: Reporters): FastifyInstance {
  const { errors, metrics, scheduler } = reporters;
  // `InFlightBodies` ends a stalled body before this, so that the route can answer. Node's timeout catches the rest.
  const requestTimeout = 2 * requestTimeoutMs + 2 * SWEEP_INTERVAL_MS;
  const app = fastify({
    // Fastify's own log lines quote URLs and packets, which hold documents.
    logger: false,
    requestTimeout,
    keepAliveTimeout: keepAliveMs,
    connectionTimeout: 2 * requestTimeout,
    http: {
      headersTimeout: requestTimeoutMs,
      requestTimeout,
      connectionsCheckingInterval: SWEEP_INTERVAL_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      requireHostHeader: false,
    },
    rewriteUrl: ({ url = '/' }) => routedUrl(url),
    // A URL can have 96 KiB of parameters. The signing routes read the few they need with the bounded form reader.
    routerOptions: { querystringParser: () => ({}) },
    clientErrorHandler: (error, socket) => refuseUnparsed(error, socket, reporters),
    // No hooks run for these errors, so the request waits its turn and is counted here.
    frameworkErrors: (error, _request, reply: FastifyReply): void =>
      app.waitForTurn(reply, () => {
        const problem = errors.report(fromFastifyError(error));
        metrics.countRequest(UNMATCHED_ROUTE, problem.status, 0);
        send(reply, problemResponse(problem));
      }),
  });

  // Routes read bodies themselves. Fastify would skip a GET's body, and refuse some before a gateway route could answer.
  for (const method of METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  // Without this undocumented flag, a client that closes its side after sending would lose any reply that is not instant.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  // Node would answer an unknown `Expect` header with 417, even on a gateway route.
  app.server.on('checkExpectation', app.routing);
  app.setNotFoundHandler((request, reply) => refuseUnmatched(request, reply, errors));
  app.setErrorHandler<FastifyError>((error, request, reply) => {
    const problem = errors.report(fromFastifyError(error));
    const { protocol } = request.routeOptions.config;
    if (protocol) scheduler.recordUnsigned(problem.code);
    send(reply, protocol?.refuse(problem) ?? problemResponse(problem));
  });
  return app;
}

function routedUrl(url: string): string {
  // Envoy appends its client's path, and the router would refuse a bad escape in it.
  if (isGatewayHeadersUrl(url)) return GATEWAY_HEADERS_PATH;
  // Drops a trailing slash. Fastify's own setting for that would break the relative addresses of Swagger UI.
  return url.replace(/^(\/(?!docs\/)[^?]+)\/(?=$|\?)/, '$1');
}

import { METHODS } from 'node:http';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { SWEEP_INTERVAL_MS } from './connections/transfers.js';
import { addHooks, beforeSend } from './hooks.js';
import { fromFastifyError, MAX_HEADER_BYTES, refuseUnmatched, refuseUnparsed } from './refusals.js';
import { addDocsRoutes } from './routes/docs.js';
import { addGatewayApolloRoute } from './routes/gateway-apollo.js';
import { addGatewayHeadersRoute, GATEWAY_HEADERS_PATH, isGatewayHeadersUrl } from './routes/gateway-headers.js';
import { addMonitoringRoutes } from './routes/monitoring.js';
import { addPlaygroundRoutes } from './routes/playground.js';
import { addSignatureRoutes } from './routes/signature.js';
import { sendProblem } from './send.js';
import { createServices, type Lifecycle, type Services } from './services.js';

export async function createApp(config: Config, log: Logger): Promise<{ app: FastifyInstance; lifecycle: Lifecycle }> {
  const services = createServices(config, log);
  const app = createFastify(services);
  addHooks(app, services);
  await addDocsRoutes(app);
  addSignatureRoutes(app, services);
  addGatewayHeadersRoute(app, services);
  addGatewayApolloRoute(app, services);
  addMonitoringRoutes(app, services);
  addPlaygroundRoutes(app, config.defaultAlgorithm);
  return { app, lifecycle: services.lifecycle };
}

function createFastify(services: Services): FastifyInstance {
  const { requestTimeoutMs } = services.config;
  // `Transfers` ends a stalled body first, so that its route can answer. Node's timeout catches the rest.
  const requestTimeout = 2 * requestTimeoutMs + 2 * SWEEP_INTERVAL_MS;
  const app = fastify({
    // Fastify's own log lines quote URLs and packets, which hold documents.
    logger: false,
    requestTimeout,
    connectionTimeout: 2 * requestTimeout,
    http: {
      headersTimeout: requestTimeoutMs,
      requestTimeout,
      connectionsCheckingInterval: SWEEP_INTERVAL_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      requireHostHeader: false,
    },
    // The router would refuse a bad escape in the part of the path that is the customer's.
    rewriteUrl: ({ url = '/' }) => (isGatewayHeadersUrl(url) ? GATEWAY_HEADERS_PATH : url),
    // Routes read the few parameters they need with the form reader, which is bounded.
    routerOptions: { querystringParser: () => ({}) },
    clientErrorHandler: (error, socket) => refuseUnparsed(error, socket, services),
    frameworkErrors: (error, _request, reply: FastifyReply) => {
      const problem = services.report(fromFastifyError(error));
      // No hooks run for these.
      beforeSend(reply.code(problem.status), services);
      sendProblem(reply, problem);
    },
  });

  // Routes read bodies themselves: Fastify would skip a GET's, and refuse some before a gateway route could answer.
  for (const method of METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  // Otherwise a client that closes its side after sending loses a reply that takes more than one turn.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  app.server.on('checkExpectation', app.routing);
  app.setNotFoundHandler((request, reply) => refuseUnmatched(request, reply, services));
  app.setErrorHandler<FastifyError>((error, _request, reply) =>
    sendProblem(reply, services.report(fromFastifyError(error))),
  );
  app.addHook('onClose', async () => services.transfers.stop());
  return app;
}

import { METHODS } from 'node:http';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import type { Logger } from 'pino';
import { type Config, StartupError } from '../config.js';
import type { Schema } from '../normalizer/index.js';
import { NewSignatureLog } from '../operations/new-signature-log.js';
import { BusiestSeries } from '../operations/series.js';
import { Traffic } from '../operations/traffic.js';
import { PersistedDocuments } from '../persisted/persisted-queries.js';
import { problemReply } from '../protocols/protocol.js';
import { Signer, type SignerSettings } from '../scheduler/scheduler.js';
import { watchSchema } from '../schema/current-schema.js';
import { Failures } from '../signing/error-reporter.js';
import { FileError } from '../util/file-errors.js';
import { SWEEP_INTERVAL_MS, Transfers } from './connections/in-flight-bodies.js';
import { watchLargeReplies } from './connections/large-replies.js';
import { limitConnections } from './connections/listen.js';
import { servePipelinesInTurn } from './connections/pipelining.js';
import { closeConnectionsWhenDraining, type Lifecycle } from './lifecycle.js';
import { Metrics, UNMATCHED_ROUTE } from './metrics/metrics.js';
import { addOperationMetrics, addPersistedMetrics, addSigningMetrics } from './metrics/parts.js';
import { RequestMeter } from './metrics/request-meter.js';
import { fromFastifyError, MAX_HEADER_BYTES, refuseUnmatched, refuseUnparsed } from './refusals.js';
import { addDocsRoutes } from './routes/docs.js';
import { addGatewayApolloRoute } from './routes/gateway-apollo.js';
import { addGatewayHeadersRoute, GATEWAY_HEADERS_PATH, isGatewayHeadersUrl } from './routes/gateway-headers.js';
import { addMonitoringRoutes } from './routes/monitoring.js';
import { addOperationsRoutes } from './routes/operations.js';
import { addPageRoutes } from './routes/pages.js';
import { addSignatureRoutes } from './routes/signature.js';
import { send, sendProblem } from './send.js';

export interface Service {
  readonly app: FastifyInstance;
  readonly lifecycle: Lifecycle;
}

/** Makes the parts and connects them. The worker runs from when the app is ready until it closes. */
export async function createApp(config: Config & SignerSettings, log: Logger): Promise<Service> {
  const lifecycle: Lifecycle = { phase: 'serving' };
  const failures = new Failures(log);
  const persisted = new PersistedDocuments(config, log);
  await persisted.start().catch(asStartupError('PERSISTED_DOCUMENTS'));
  const traffic = new Traffic(config.operationsMax);
  const watchers = config.logNewSignatures ? [traffic, new NewSignatureLog(log)] : [traffic];
  const signer = new Signer(config, failures, persisted, watchers);
  const useSchema = (schema: Schema): void => {
    signer.useSchema(schema);
    traffic.useSchema(schema);
  };
  const schemaWatch = config.schemaPath === null ? undefined : watchSchema(config.schemaPath, log, useSchema);
  await schemaWatch?.start().catch(asStartupError('SCHEMA_PATH'));
  const metrics = new Metrics(failures.counts);
  addSigningMetrics(metrics, () => signer.statistics());
  addPersistedMetrics(metrics, () => persisted.statistics());
  if (config.metricsMaxOperations > 0)
    addOperationMetrics(metrics, new BusiestSeries(traffic.table, config.metricsMaxOperations));
  const meter = new RequestMeter(metrics, log);
  const transfers = new Transfers(config.requestTimeoutMs, () => signer.statistics().queue.bytes);

  const app = createFastify(config, failures, meter);
  app.addHook('onReady', () => signer.start());
  app.addHook('onClose', () => {
    transfers.stop();
    persisted.close();
    schemaWatch?.close();
    return signer.close();
  });
  meter.attach(app);
  const refusedConnections = limitConnections(app.server, config.maxConnections);
  metrics.total(
    'connections_refused_total',
    'Connections closed at once because of MAX_CONNECTIONS.',
    refusedConnections,
  );
  servePipelinesInTurn(app);
  watchLargeReplies(app, transfers);
  closeConnectionsWhenDraining(app, lifecycle);

  await addDocsRoutes(app);
  addSignatureRoutes(app, config, transfers, signer);
  addGatewayHeadersRoute(app, config, transfers, signer);
  addGatewayApolloRoute(app, config, transfers, signer);
  addMonitoringRoutes(app, lifecycle, metrics.registry, failures);
  addOperationsRoutes(app, config, traffic);
  addPageRoutes(app, config);
  return { app, lifecycle };
}

function asStartupError(setting: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof FileError ? new StartupError(`Cannot load ${setting}: ${error.message}`) : error;
  };
}

function routedUrl(url: string): string {
  // The router would refuse a bad escape in the part of the path that is the customer's.
  if (isGatewayHeadersUrl(url)) return GATEWAY_HEADERS_PATH;
  if (url.indexOf('/', 1) < 0) return url;
  // Fastify's own setting for trailing slashes would break the relative addresses of Swagger UI.
  return url.replace(/^(\/(?!docs\/)[^?]+)\/(?=$|\?)/, '$1');
}

function createFastify(
  { requestTimeoutMs, keepAliveMs }: Config,
  failures: Failures,
  meter: RequestMeter,
): FastifyInstance {
  // `Transfers` ends a stalled body first, so that its route can answer. Node's timeout catches the rest.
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
    // Routes read the few parameters they need with the form reader, which is bounded.
    routerOptions: { querystringParser: () => ({}) },
    clientErrorHandler: (error, socket) => refuseUnparsed(error, socket, failures, meter),
    frameworkErrors: (error, _request, reply: FastifyReply) => {
      const problem = failures.report(fromFastifyError(error));
      // No hooks run for these.
      meter.count(UNMATCHED_ROUTE, problem.status, 0);
      sendProblem(reply, problem);
    },
  });

  // Routes read bodies themselves: Fastify would skip a GET's, and refuse some before a gateway route could answer.
  for (const method of METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  // Otherwise a client that closes its side after sending loses a reply that takes more than one turn.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  app.server.on('checkExpectation', app.routing);
  app.setNotFoundHandler((request, reply) => refuseUnmatched(request, reply, failures));
  app.setErrorHandler<FastifyError>((error, request, reply) => {
    const problem = failures.report(fromFastifyError(error));
    send(reply, (request.routeOptions.config.refuse ?? problemReply)(problem));
  });
  return app;
}

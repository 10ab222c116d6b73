import { fastifyPlugin } from 'fastify-plugin';
import { asStartupError } from '../util/startup-error.js';
import { operationMetrics } from './metrics.js';
import { NewSignatureLog } from './new-signature-log.js';
import type { Access } from './routes/access.js';
import { operationsRoutes } from './routes/index.js';
import { TableReader } from './routes/table-reader.js';
import { BusiestSeries } from './series.js';
import { DAY_MS } from './summary/tally.js';
import { Traffic } from './traffic.js';

declare module 'fastify' {
  interface FastifyInstance {
    readonly traffic: Traffic;
    /** Undefined without `LOG_NEW_SIGNATURES`. */
    readonly signatureLog: NewSignatureLog | undefined;
  }
}

const TICK_MS = 1000;

interface TrafficSettings {
  readonly operationsMax: number;
  readonly operationsKeepDays: number;
  readonly operationsPath: string | null;
  readonly operationsAccess: Access;
  readonly metricsMaxOperations: number;
  readonly logNewSignatures: boolean;
}

/** Counts what is signed in the table of operations, stores it, and serves it. Storage is loaded only if it is used. */
export const trafficPlugin = fastifyPlugin<TrafficSettings>(
  async (app, settings) => {
    const { log, metrics, extensions, lifecycle, bodies } = app.core;
    const { operationsMax: maxEntries, operationsPath, metricsMaxOperations } = settings;
    const retention = { maxEntries, keepMs: Math.ceil(settings.operationsKeepDays * DAY_MS) };
    const series = metricsMaxOperations > 0 ? new BusiestSeries(metricsMaxOperations, maxEntries) : undefined;
    const traffic = new Traffic({ retention, series, isInFleet: app.redis !== undefined });
    const signatureLog = settings.logNewSignatures ? new NewSignatureLog(log) : undefined;
    const file =
      operationsPath === null
        ? undefined
        : new (await import('./storage/table-file.js')).TableFile(operationsPath, traffic, log);
    const member = app.redis && (await import('./storage/join-fleet.js')).joinFleet(app.redis, traffic);
    const timer = setInterval(() => traffic.tick(), TICK_MS).unref();
    app.addHook('onClose', async () => {
      clearInterval(timer);
      await traffic.stop();
      await Promise.all([file?.close(), member?.close()]);
    });
    await file?.open().catch(asStartupError('OPERATIONS_PATH'));
    lifecycle.onStarted.push(async () => {
      member?.start();
      await file?.startSaving();
    });

    extensions.observers.push(traffic, ...(signatureLog ? [signatureLog] : []));
    if (series) metrics.addText(async () => operationMetrics(await series.read()));
    app.decorate('traffic', traffic);
    app.decorate('signatureLog', signatureLog);
    app.register(operationsRoutes, {
      access: settings.operationsAccess,
      tables: new TableReader(traffic, member?.fleet, bodies),
    });
  },
  { name: 'traffic', dependencies: ['redis', 'schema'] },
);

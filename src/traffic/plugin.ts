import type { FastifyInstance } from 'fastify';
import { fastifyPlugin } from 'fastify-plugin';
import { ALGORITHMS } from '../normalizer/index.js';
import { asStartupError } from '../util/startup-error.js';
import { operationMetrics } from './metrics.js';
import { NewSignatureLog } from './new-signature-log.js';
import type { Access } from './routes/access.js';
import { operationsRoutes } from './routes/index.js';
import { BusiestSeries } from './series.js';
import type { SharedTable } from './storage/fleet.js';
import { TableReader } from './table-reader.js';
import { type OutcomeObserver, Traffic } from './traffic.js';

declare module 'fastify' {
  interface FastifyInstance {
    readonly traffic: Traffic;
    readonly outcomeObservers: OutcomeObserver[];
  }
}

const MS_PER_DAY = 86_400_000;

interface TrafficOptions {
  readonly operationsMax: number;
  readonly operationsKeepDays: number;
  readonly operationsPath: string | null;
  readonly operationsAccess: Access;
  readonly metricsMaxOperations: number;
  readonly logNewSignatures: boolean;
}

/** Counts what is signed in the table of operations, stores it, and serves it. */
export const trafficPlugin = fastifyPlugin<TrafficOptions>(
  async (app, options) => {
    const { log, metrics, extensions } = app.core;
    const { operationsMax, operationsPath, metricsMaxOperations } = options;
    const keepMs = Math.ceil(options.operationsKeepDays * MS_PER_DAY);
    const traffic = new Traffic(operationsMax, keepMs);
    app.addHook('onClose', async () => traffic.close());
    if (operationsPath !== null) {
      const file = new (await import('./storage/table-file.js')).TableFile(operationsPath, traffic.table, log);
      await file.start().catch(asStartupError('OPERATIONS_PATH'));
      app.addHook('onClose', () => file.close());
    }
    const shared = await openSharedTable(app, operationsMax, keepMs);
    const signatureLog = options.logNewSignatures ? new NewSignatureLog(log) : undefined;
    const series = metricsMaxOperations > 0 ? new BusiestSeries(traffic.table, metricsMaxOperations) : undefined;
    if (series) metrics.addText(async () => operationMetrics(await series.read()));
    extensions.observers.push(...[traffic, shared, signatureLog].filter((observer) => observer !== undefined));
    app.decorate('traffic', traffic);
    app.decorate(
      'outcomeObservers',
      [traffic, shared, series].filter((observer) => observer !== undefined),
    );
    app.register(operationsRoutes, { access: options.operationsAccess, tables: new TableReader(traffic, shared) });
  },
  { name: 'traffic', dependencies: ['redis', 'schema'] },
);

async function openSharedTable(
  app: FastifyInstance,
  maxEntries: number,
  keepMs: number,
): Promise<SharedTable | undefined> {
  const { redis, core } = app;
  if (!redis) return undefined;
  const { SharedTable } = await import('./storage/fleet.js');
  const algorithm = core.signerOptions.defaultAlgorithm;
  const schemaId = (): string | undefined =>
    ALGORITHMS[algorithm].needsSchema ? core.extensions.schema()?.id : undefined;
  const shared = new SharedTable({
    redis,
    maxEntries,
    keepMs,
    persistedKey: () => ({ algorithm, schemaId: schemaId() }),
  });
  app.addHook('onClose', () => shared.close());
  return shared;
}

// Builds the parts of the service from its settings. A part that the settings do not ask for is not even loaded.

import type { Logger } from 'pino';
import { type Config, StartupError } from '../config.js';
import { Scheduler } from '../core/scheduler/scheduler.js';
import { ErrorReporter } from '../core/signing/error-reporter.js';
import { ALGORITHMS, DEFAULT_LIMITS, type InlineLimits } from '../normalizer/index.js';
import { OutcomeReceiver } from '../outcomes/receiver.js';
import { listenForSyslog, type SyslogListener } from '../outcomes/syslog.js';
import { WatchedManifests } from '../persisted/manifests.js';
import { PersistedQueries } from '../persisted/persisted-queries.js';
import type { SharedResults } from '../persisted/shared-results.js';
import type { Redis } from '../redis/connection.js';
import { CurrentSchema } from '../schema/current-schema.js';
import { NewSignatureLog } from '../traffic/new-signature-log.js';
import { BusiestSeries } from '../traffic/series.js';
import type { SharedTable } from '../traffic/shared-table.js';
import type { TableFile } from '../traffic/table-file.js';
import { TableReader } from '../traffic/table-reader.js';
import { Traffic } from '../traffic/traffic.js';
import { FileError } from '../util/files.js';

const MS_PER_DAY = 86_400_000;

/** `inlineLimits` is for tests, which use it to force every request onto one thread. */
export type ServiceConfig = Config & { readonly inlineLimits?: InlineLimits | undefined };

export interface Services {
  readonly errors: ErrorReporter;
  readonly redis: Redis | undefined;
  readonly persisted: PersistedQueries;
  readonly schema: CurrentSchema;
  readonly traffic: Traffic;
  readonly tables: TableReader;
  readonly series: BusiestSeries | undefined;
  readonly scheduler: Scheduler;
  readonly outcomes: OutcomeReceiver;
  readonly syslog: SyslogListener | undefined;
  close(): Promise<void>;
}

export async function startServices(config: ServiceConfig, log: Logger): Promise<Services> {
  const { defaultAlgorithm, maxBodyBytes, persistedDocuments, schemaPath } = config;
  const errors = new ErrorReporter(log);

  const manifests = persistedDocuments === null ? undefined : new WatchedManifests(persistedDocuments, log);
  await manifests?.start().catch(asStartupError('PERSISTED_DOCUMENTS'));
  const { redis, shared } = await connectRedis(config, log);
  const persisted = new PersistedQueries({ manifests, shared, apqMaxBytes: config.persistedMaxBytes, maxBodyBytes });

  const schema = new CurrentSchema();
  if (schemaPath !== null) await schema.watch(schemaPath, log).catch(asStartupError('SCHEMA_PATH'));

  const keepMs = Math.ceil(config.operationsKeepDays * MS_PER_DAY);
  const traffic = new Traffic(config.operationsMax, keepMs);
  const tableFile = await openTableFile(config, traffic, log).catch(asStartupError('OPERATIONS_PATH'));
  const sharedTable = redis && (await openSharedTable(config, redis, schema, keepMs));
  const signatureLog = config.logNewSignatures ? new NewSignatureLog(log) : undefined;

  const limits = { ...DEFAULT_LIMITS, selections: config.maxSelections };
  const signerOptions = { defaultAlgorithm, maxBodyBytes, limits, cacheBytes: config.cacheMaxBytes };
  const observers = [traffic, sharedTable, signatureLog].filter((observer) => observer !== undefined);
  const signing = { signerOptions, schema, persisted, errors, observers };
  const scheduler = new Scheduler({ ...signing, inlineLimits: config.inlineLimits });

  const series =
    config.metricsMaxOperations > 0 ? new BusiestSeries(traffic.table, config.metricsMaxOperations) : undefined;
  const outcomeObservers = [traffic, sharedTable, series].filter((observer) => observer !== undefined);
  const outcomes = new OutcomeReceiver({
    ...signing,
    traffic,
    outcomeObservers,
    maxBatchBytes: config.outcomesMaxBytes,
  });
  let syslog: SyslogListener | undefined;
  const close = async (): Promise<void> => {
    manifests?.close();
    syslog?.close();
    await outcomes.close();
    traffic.close();
    await Promise.all([tableFile?.close(), sharedTable?.close()]);
    redis?.close();
    await Promise.all([schema.close(), scheduler.close()]);
  };
  try {
    const { host, syslogPort: port } = config;
    syslog = port === null ? undefined : await listenForSyslog({ host, port, outcomes, errors });
  } catch (error) {
    await close();
    throw error;
  }
  const tables = new TableReader(traffic, sharedTable);
  return { errors, redis, persisted, schema, traffic, tables, series, scheduler, outcomes, syslog, close };
}

async function openTableFile(
  { operationsPath }: Config,
  traffic: Traffic,
  log: Logger,
): Promise<TableFile | undefined> {
  if (operationsPath === null) return undefined;
  const { TableFile } = await import('../traffic/table-file.js');
  const file = new TableFile(operationsPath, traffic.table, log);
  await file.start();
  return file;
}

async function openSharedTable(
  config: Config,
  redis: Redis,
  schema: CurrentSchema,
  keepMs: number,
): Promise<SharedTable> {
  const { SharedTable } = await import('../traffic/shared-table.js');
  const { defaultAlgorithm: algorithm, operationsMax: maxEntries } = config;
  const schemaId = (): string | undefined => (ALGORITHMS[algorithm].needsSchema ? schema.value?.id : undefined);
  return new SharedTable({ redis, maxEntries, keepMs, persistedKey: () => ({ algorithm, schemaId: schemaId() }) });
}

async function connectRedis(config: Config, log: Logger): Promise<{ redis?: Redis; shared?: SharedResults }> {
  if (config.redisUrl === null) return {};
  const { Redis } = await import('../redis/connection.js');
  const { SharedResults } = await import('../persisted/shared-results.js');
  const redis = new Redis(config.redisUrl, log);
  await redis.waitForFirstConnection();
  return { redis, shared: new SharedResults(redis, config.gatewayWaitMs) };
}

function asStartupError(setting: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof FileError ? new StartupError(`Cannot load ${setting}: ${error.message}`) : error;
  };
}

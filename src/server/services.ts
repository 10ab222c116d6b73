// Builds the parts of the service from its settings. A part that the settings do not ask for is not even loaded.

import type { Logger } from 'pino';
import { type Config, StartupError } from '../config.js';
import { DEFAULT_LIMITS, type InlineLimits } from '../normalizer/index.js';
import { NewSignatureLog } from '../operations/new-signature-log.js';
import { Traffic } from '../operations/traffic.js';
import { WatchedManifests } from '../persisted/manifests.js';
import { PersistedQueries } from '../persisted/persisted-queries.js';
import type { SharedResults } from '../persisted/shared-results.js';
import type { Redis } from '../redis/connection.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { CurrentSchema } from '../schema/current-schema.js';
import { ErrorReporter } from '../signing/error-reporter.js';
import { FileError } from '../util/files.js';

/** `inlineLimits` is for tests, which use it to force every request onto one thread. */
export type ServiceConfig = Config & { readonly inlineLimits?: InlineLimits | undefined };

export interface Services {
  readonly errors: ErrorReporter;
  readonly redis: Redis | undefined;
  readonly persisted: PersistedQueries;
  readonly traffic: Traffic;
  readonly scheduler: Scheduler;
  close(): Promise<void>;
}

export async function startServices(config: ServiceConfig, log: Logger): Promise<Services> {
  const { defaultAlgorithm, maxBodyBytes, persistedDocuments, schemaPath } = config;
  const errors = new ErrorReporter(log);

  const manifests = persistedDocuments === null ? undefined : new WatchedManifests(persistedDocuments, log);
  await manifests?.start().catch(asStartupError('PERSISTED_DOCUMENTS'));
  const { redis, shared } = await connectRedis(config, log);
  const persisted = new PersistedQueries({ manifests, shared, apqMaxBytes: config.persistedMaxBytes, maxBodyBytes });

  const traffic = new Traffic(config.operationsMax);
  const schema = new CurrentSchema();
  schema.onChange = (changed) => traffic.useSchema(changed);
  if (schemaPath !== null) await schema.watch(schemaPath, log).catch(asStartupError('SCHEMA_PATH'));

  const limits = { ...DEFAULT_LIMITS, selections: config.maxSelections };
  const scheduler = new Scheduler({
    signerOptions: { defaultAlgorithm, maxBodyBytes, limits, cacheBytes: config.cacheMaxBytes },
    schema,
    persisted,
    errors,
    observers: config.logNewSignatures ? [traffic, new NewSignatureLog(log)] : [traffic],
    inlineLimits: config.inlineLimits,
  });

  const close = (): Promise<void> => {
    manifests?.close();
    schema.close();
    redis?.close();
    return scheduler.close();
  };
  return { errors, redis, persisted, traffic, scheduler, close };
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

import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { Problem } from '../request/problem.js';
import { ResultCache } from '../signing/cache.js';
import { Signer } from '../signing/signer.js';
import { Transfers } from './connections/transfers.js';
import { logInternalError } from './logger.js';
import { Metrics } from './metrics.js';
import { Scheduler } from './scheduler.js';

export interface Lifecycle {
  /** From `leaving` on the service is not ready; when `draining`, it also closes each connection after its reply. */
  phase: 'serving' | 'leaving' | 'draining';
}

/** What the routes and hooks of one app share. */
export interface Services {
  readonly config: Config;
  readonly log: Logger;
  readonly lifecycle: Lifecycle;
  readonly metrics: Metrics;
  readonly scheduler: Scheduler;
  readonly signer: Signer;
  readonly transfers: Transfers;
  /** Counts a failure, logs it if it is a bug, and gives the problem to answer with. */
  report(error: unknown): Problem;
}

export function createServices(config: Config, log: Logger): Services {
  const cache = new ResultCache(config.cacheMaxBytes);
  const metrics = new Metrics(cache);

  function report(error: unknown): Problem {
    if (error instanceof Problem) {
      metrics.countError(error.code);
      return error;
    }
    logInternalError(log, error);
    return report(new Problem('InternalError', 'The service failed. Its log has the stack.'));
  }

  const scheduler = new Scheduler(report);
  const signer = new Signer(config, cache, scheduler, log, report);
  const transfers = new Transfers(config.requestTimeoutMs);
  return { config, log, lifecycle: { phase: 'serving' }, metrics, scheduler, signer, transfers, report };
}

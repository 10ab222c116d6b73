import { INLINE_LIMIT_EXCEEDED, type InlineLimits } from '../../normalizer/index.js';
import { OVERLOADED } from '../request/problem.js';
import type { CacheCounts, CacheState } from '../signing/cache.js';
import type { ErrorReporter } from '../signing/error-reporter.js';
import type { PersistedStore } from '../signing/persisted-lookup.js';
import type { RawResponse } from '../signing/protocol.js';
import { Signer, type SignerOptions } from '../signing/signer.js';
import { DeferredQueue } from './deferred-queue.js';
import type { Extensions, Observer } from './extensions.js';
import { type Caller, runTask, type Task, type TaskResult } from './task.js';
import { WorkerExecutor } from './worker-executor.js';

/** The event loop answers a request within these limits at once. That is 97 of 100 real operations. */
export const IMMEDIATE_LIMITS: InlineLimits = { bytes: 16 * 1024, nodes: 500, tokens: 1500, items: 1, parts: 16 };

/**
 * A request within these limits takes the event loop a few milliseconds at worst, and waits in the deferred queue.
 * The largest of 1,896 real operations has 40,780 bytes, 1,241 names and 920 selections.
 */
export const DEFERRED_LIMITS: InlineLimits = { bytes: 64 * 1024, nodes: 4000, tokens: 12_000, items: 25, parts: 100 };

/** Threads cannot share objects, so each has a cache of its own. The worker's holds few, large documents. */
const WORKER_CACHE_SHARE = 0.25;

export interface SchedulerOptions {
  /** Its `cacheBytes` is for both threads together. */
  readonly signerOptions: SignerOptions;
  /** The worker's entry point, which must know the protocols of all routes. */
  readonly workerFile: URL;
  readonly extensions: Extensions;
  readonly errors: ErrorReporter;
  /** Replaces both sets of inline limits. Tests use it to force every request onto one thread. */
  readonly inlineLimits?: InlineLimits | undefined;
}

export interface SchedulerStatistics {
  readonly requests: { readonly loop: number; readonly worker: number };
  readonly cache: CacheCounts & CacheState;
  readonly workerQueue: { readonly length: number; readonly bytes: number };
  readonly deferred: number;
  readonly workerDeaths: number;
}

/**
 * Decides where a request's work runs, so that no request holds up another: at once, deferred, or on the worker.
 * A request's size does not tell its cost. So it is tried under each set of limits in turn, from its bytes each time.
 */
export class Scheduler {
  private readonly signer: Signer;
  private readonly deferred = new DeferredQueue();
  /** Many large requests can reach their deadlines together, and answering and freeing each takes milliseconds. */
  private readonly refusals = new DeferredQueue();
  private readonly worker: WorkerExecutor;
  private readonly requests = { loop: 0, worker: 0 };
  private readonly cacheCounts: CacheCounts = { hits: 0, misses: 0 };

  constructor(private readonly options: SchedulerOptions) {
    const { signerOptions, workerFile, extensions } = options;
    const workerCacheBytes = Math.floor(signerOptions.cacheBytes * WORKER_CACHE_SHARE);
    const store: PersistedStore = { find: (key) => extensions.persisted?.find(key) };
    this.signer = new Signer({ ...signerOptions, cacheBytes: signerOptions.cacheBytes - workerCacheBytes }, store);
    this.worker = new WorkerExecutor(workerFile, { ...signerOptions, cacheBytes: workerCacheBytes }, extensions);
  }

  /** Never rejects: whatever goes wrong, the response is one that the protocol allows. */
  async run(task: Task, caller: Caller): Promise<RawResponse> {
    const { extensions, errors } = this.options;
    const observers = task.isDryRun ? [] : extensions.observers;
    try {
      if (task.request.body.truncationReason === 'Overloaded') throw OVERLOADED;
      let result = this.runInline(task, IMMEDIATE_LIMITS) ?? (await this.runLater(task, caller));
      // Signing cannot wait for Redis, and the worker cannot see the stores. So missed ids get a second try.
      const missed = result.stats.lookups?.missed;
      const prefetched = missed?.length ? await extensions.persisted?.prefetch(missed) : undefined;
      if (prefetched) {
        const retry = { ...task, prefetched };
        result = this.runInline(retry, IMMEDIATE_LIMITS) ?? (await this.runLater(retry, caller));
      }
      this.record(result, observers);
      return result.response;
    } catch (error) {
      const problem = errors.report(error);
      for (const observer of observers) observer.recordUnsigned?.(problem.toUnsigned());
      const refuse = (): RawResponse => task.protocol.refuse(problem, task.request);
      return task.request.body.length > IMMEDIATE_LIMITS.bytes ? this.refusals.run(refuse) : refuse();
    }
  }

  /** For a request that never reached `run`. Its gateway may still have passed it to the server. */
  recordUnsigned(cause: string): void {
    for (const observer of this.options.extensions.observers) observer.recordUnsigned?.({ cause });
  }

  statistics(): SchedulerStatistics {
    const { requests, cacheCounts, signer, worker, deferred } = this;
    const cache = {
      ...cacheCounts,
      bytes: signer.cache.bytes + worker.cache.bytes,
      evictions: signer.cache.evictions + worker.cache.evictions,
    };
    return { requests, cache, workerQueue: worker.queue, deferred: deferred.length, workerDeaths: worker.deaths };
  }

  close(): Promise<void> {
    return this.worker.close();
  }

  /** Returns undefined if the task is too large for the limits. */
  private runInline(task: Task, limits: InlineLimits): TaskResult | undefined {
    try {
      return runTask(task, this.signer, this.options.extensions.schema(), this.options.inlineLimits ?? limits);
    } catch (error) {
      if (error === INLINE_LIMIT_EXCEEDED) return undefined;
      throw error;
    }
  }

  private async runLater(task: Task, caller: Caller): Promise<TaskResult> {
    const limits = this.options.inlineLimits ?? DEFERRED_LIMITS;
    if (task.request.body.length > limits.bytes) return this.worker.run(task, caller);
    const deadlineMs = caller.finishDeadlineMs ?? caller.startDeadlineMs;
    const queuedAt = performance.now();
    const result = await this.deferred.run(() => {
      if (caller.isAborted() || performance.now() - queuedAt > deadlineMs) throw OVERLOADED;
      return this.runInline(task, limits);
    });
    return result ?? this.worker.run(task, caller, performance.now() - queuedAt);
  }

  private record({ isFromWorker, stats }: TaskResult, observers: readonly Observer[]): void {
    const { errors, extensions } = this.options;
    this.requests[isFromWorker ? 'worker' : 'loop']++;
    this.cacheCounts.hits += stats.hits;
    this.cacheCounts.misses += stats.misses;
    for (const code of stats.problems) errors.count(code);
    for (const bug of stats.bugs) errors.logBug(bug);
    for (const observer of observers) {
      for (const result of stats.results) observer.record(result, stats.client);
      for (const unsigned of stats.unsigned) observer.recordUnsigned?.(unsigned);
      for (const { id, result } of stats.lookups?.resolved ?? []) observer.resolveId?.(id, result);
    }
    if (stats.lookups) extensions.persisted?.record(stats.lookups);
  }
}

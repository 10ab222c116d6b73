import { DEFAULT_LIMITS, OUTGROWN, release, type Schema } from '../normalizer/index.js';
import type { PersistedDocuments } from '../persisted/persisted-queries.js';
import { FORMS } from '../protocols/index.js';
import type { Reply } from '../protocols/protocol.js';
import { OVERLOADED, type ProblemCode } from '../request/problem.js';
import type { CacheCounts, CacheState } from '../signing/cache.js';
import type { Rules } from '../signing/context.js';
import type { Failures } from '../signing/error-reporter.js';
import { type LaneAllowance, LIGHT_ALLOWANCE, LOOP_ALLOWANCE } from '../signing/inline-limits.js';
import type { Result } from '../signing/result.js';
import { Backlog } from './deferred-queue.js';
import { type Answer, Lane, type Task } from './task.js';
import { type Caller, WorkerLane } from './worker-executor.js';

/** A thread cannot share objects, so each lane has a cache. The worker's holds few, large documents. */
const WORKER_CACHE_SHARE = 0.25;

export interface SignerSettings extends Omit<Rules, 'limits'> {
  readonly maxSelections: number;
  readonly cacheMaxBytes: number;
  /** Tests change it to force a lane. */
  readonly loopAllowance?: LaneAllowance;
}

/** Is told what became of each operation that was asked for. */
export interface Watcher {
  note(result: Result): void;
  noteProblem?(code: ProblemCode): void;
}

export interface SignerStatistics {
  readonly requests: { readonly loop: number; readonly worker: number };
  readonly cache: CacheCounts & CacheState;
  readonly queue: { readonly length: number; readonly bytes: number };
  readonly backlog: number;
  readonly workerRestarts: number;
}

/** Answers a request at once if it is light, from the event loop's backlog if it is small, and otherwise on the worker. */
export class Signer {
  private readonly loop: Lane;
  private readonly lightAllowance: LaneAllowance;
  private readonly loopAllowance: LaneAllowance;
  private readonly backlog = new Backlog();
  private readonly worker: WorkerLane;
  private readonly requests = { loop: 0, worker: 0 };
  private readonly lookUps: CacheCounts = { hits: 0, misses: 0 };

  constructor(
    settings: SignerSettings,
    private readonly failures: Failures,
    private readonly persisted: PersistedDocuments,
    private readonly watchers: readonly Watcher[],
  ) {
    const { defaultAlgorithm, maxBodyBytes, maxSelections, cacheMaxBytes, loopAllowance } = settings;
    const rules = { defaultAlgorithm, maxBodyBytes, limits: { ...DEFAULT_LIMITS, selections: maxSelections } };
    const cacheBytes = Math.floor(cacheMaxBytes * WORKER_CACHE_SHARE);
    this.loop = new Lane(rules, cacheMaxBytes - cacheBytes, persisted);
    this.lightAllowance = loopAllowance ?? LIGHT_ALLOWANCE;
    this.loopAllowance = loopAllowance ?? LOOP_ALLOWANCE;
    this.worker = new WorkerLane({ rules, cacheBytes }, (error) => failures.report(error));
  }

  start(): Promise<void> {
    return this.worker.thread.start();
  }

  /** For all that starts from now on. The caches tell results of another schema by its id. */
  useSchema(schema: Schema): void {
    this.loop.schema = schema;
    this.worker.thread.schema = schema.data;
  }

  close(): Promise<void> {
    return this.worker.thread.close();
  }

  /**
   * A lane cannot wait, so if it misses ids that are to be had, it answers once more with them.
   * Whatever goes wrong, the reply is one that the task's form allows. The task's body is used up.
   */
  async answer(task: Task, caller: Caller): Promise<Reply> {
    const watchers = task.isTrial ? [] : this.watchers;
    try {
      if (task.message.body.cutBy === 'Overloaded') throw OVERLOADED;
      let answer = this.answerOnLoop(task, this.lightAllowance) ?? (await this.answerLater(task, caller));
      const missed = answer.tally.ids?.missed;
      const fetched = missed?.length ? await this.persisted.fetch(missed) : undefined;
      if (fetched) {
        const again = { ...task, fetched };
        answer = this.answerOnLoop(again, this.lightAllowance) ?? (await this.answerLater(again, caller));
      }
      this.record(answer, watchers);
      return answer.reply;
    } catch (error) {
      const problem = this.failures.report(error);
      for (const watcher of watchers) watcher.noteProblem?.(problem.code);
      return FORMS[task.form].refuse(task.message, problem);
    } finally {
      for (const chunk of task.message.body.chunks) release(chunk);
    }
  }

  statistics(): SignerStatistics {
    const { requests, lookUps, loop } = this;
    const { queue, thread } = this.worker;
    const cache = {
      ...lookUps,
      bytes: loop.cache.bytes + thread.bytes,
      evictions: loop.cache.evictions + thread.evictions,
    };
    return { requests, cache, queue, backlog: this.backlog.length, workerRestarts: thread.restarts };
  }

  private async answerLater(task: Task, caller: Caller): Promise<Answer> {
    if (task.message.body.length > this.loopAllowance.bytes) return this.worker.answer(task, caller);
    const { toStartMs, toFinishMs = toStartMs } = caller.patience;
    const queuedAt = performance.now();
    const answer = await this.backlog.run(() => {
      if (caller.hasLeft() || performance.now() - queuedAt > toFinishMs) throw OVERLOADED;
      return this.answerOnLoop(task, this.loopAllowance);
    });
    return answer ?? this.worker.answer(task, caller, performance.now() - queuedAt);
  }

  private answerOnLoop(task: Task, allowance: LaneAllowance): Answer | undefined {
    try {
      return this.loop.answer(task, allowance);
    } catch (error) {
      if (error === OUTGROWN) return undefined;
      throw error;
    }
  }

  private record(
    { isFromWorker, tally: { hits, misses, results, problems, bugs, ids } }: Answer,
    watchers: readonly Watcher[],
  ): void {
    this.requests[isFromWorker ? 'worker' : 'loop']++;
    this.lookUps.hits += hits;
    this.lookUps.misses += misses;
    for (const code of problems) this.failures.count(code);
    for (const bug of bugs) this.failures.logBug(bug);
    for (const watcher of watchers) {
      for (const result of results) watcher.note(result);
      for (const code of problems) watcher.noteProblem?.(code);
    }
    if (ids) this.persisted.record(ids);
  }
}

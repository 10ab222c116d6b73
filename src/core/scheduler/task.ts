import type { InlineLimits, Schema } from '../../normalizer/index.js';
import type { RawRequest } from '../request/raw-request.js';
import type { Prefetched } from '../signing/persisted-lookup.js';
import type { Protocol, RawResponse } from '../signing/protocol.js';
import type { RequestStats, Signer } from '../signing/signer.js';

/** One HTTP request to answer. */
export interface Task {
  readonly protocol: Protocol;
  readonly request: RawRequest;
  /** Set for the playground's requests, which are not counted as traffic. */
  readonly isDryRun?: boolean;
  readonly prefetched?: Prefetched | undefined;
}

export interface TaskResult {
  readonly response: RawResponse;
  readonly stats: RequestStats;
  readonly isFromWorker?: true;
}

/** The HTTP client that waits for a task. The deadlines are in milliseconds from when the task is queued. */
export interface Caller {
  readonly startDeadlineMs: number;
  /** Applies only if the task shares the worker with others, so that an idle service signs everything. */
  readonly finishDeadlineMs?: number;
  isAborted(): boolean;
}

/**
 * Both threads run a task through this function, so its response cannot depend on where it runs.
 * It throws `INLINE_LIMIT_EXCEEDED` past those limits. Anything else that it throws is a bug.
 */
export function runTask(task: Task, signer: Signer, schema: Schema | undefined, inline: InlineLimits): TaskResult {
  const context = signer.createContext(schema, inline, task.prefetched);
  context.stats.client = task.request.client;
  return { response: task.protocol.handle(task.request, context), stats: context.stats };
}

import type { Schema } from '../../normalizer/index.js';
import { joinForTransfer } from '../../util/buffers.js';
import { WorkerThread } from '../../util/worker-thread.js';
import { OVERLOADED } from '../request/problem.js';
import type { CacheState } from '../signing/cache.js';
import type { SignerOptions } from '../signing/signer.js';
import type { Extensions } from './extensions.js';
import { SizeQueue } from './size-queue.js';
import type { Caller, Task, TaskResult } from './task.js';
import type { WorkerInput, WorkerOutput } from './worker-tasks.js';

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
/** What a waiting request holds beside its body and URL: its connection, headers and objects. */
const REQUEST_OVERHEAD_BYTES = 16 * 1024;
const YOUNG_GENERATION_MB = 6;
/** The worker starts on first use. Until it has answered once, queued tasks wait this much longer for it. */
const COLD_START_MS = 300;

/**
 * Runs tasks on the worker thread, one at a time, from a bounded queue. The queue starts the smallest task first,
 * which is why no worker pool library is used.
 */
export class WorkerExecutor {
  readonly queue = new SizeQueue(MAX_QUEUED_BYTES);
  deaths = 0;
  private readonly thread: WorkerThread<WorkerInput, WorkerOutput>;
  /** What the running worker last reported. Undefined until it has answered once. */
  private workerCache: CacheState | undefined;
  private evictionsOfDeadWorkers = 0;
  private workerSchema: Schema | undefined;
  private arrivals = 0;

  constructor(
    file: URL,
    options: SignerOptions,
    private readonly extensions: Extensions,
  ) {
    this.thread = new WorkerThread({
      file,
      workerData: options,
      youngGenerationMb: YOUNG_GENERATION_MB,
      onDeath: () => {
        this.deaths++;
        this.evictionsOfDeadWorkers = this.cache.evictions;
        this.workerCache = undefined;
        this.workerSchema = undefined;
      },
    });
  }

  get cache(): CacheState {
    const { bytes = 0, evictions = 0 } = this.workerCache ?? {};
    return { bytes, evictions: this.evictionsOfDeadWorkers + evictions };
  }

  /** Rejects with the problem `Overloaded`, or with whatever killed the worker. */
  run(task: Task, { startDeadlineMs, finishDeadlineMs, isAborted }: Caller, waitedMs = 0): Promise<TaskResult> {
    const arrival = ++this.arrivals;
    const wasBusy = this.thread.pendingCalls > 0;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<TaskResult>((resolve, reject) => {
      const refuse = (): void => reject(OVERLOADED);
      const start = (): unknown => (isAborted() ? refuse() : this.send(task).then(resolve, reject));
      if (finishDeadlineMs !== undefined) {
        timer = setTimeout(
          () => (wasBusy || this.arrivals > arrival) && refuse(),
          Math.max(0, finishDeadlineMs - waitedMs),
        );
      }
      this.queue.add(sizeOf(task), startDeadlineMs + (this.workerCache ? 0 : COLD_START_MS), start, refuse);
      this.startNext();
    }).finally(() => clearTimeout(timer));
  }

  close(): Promise<void> {
    return this.thread.close();
  }

  private startNext(): void {
    while (this.thread.pendingCalls === 0 && this.queue.length > 0) this.queue.startNext();
  }

  private async send(task: Task): Promise<TaskResult> {
    const { protocol, request, prefetched } = task;
    const bodyBytes = joinForTransfer(request.body.chunks).buffer;
    const current = this.extensions.schema();
    const input: WorkerInput = {
      protocolName: protocol.name,
      request: { ...request, body: { ...request.body, chunks: [] } },
      bodyBytes,
      prefetched,
      schema: current === this.workerSchema ? undefined : current?.data,
    };
    this.workerSchema = current;
    try {
      const output = await this.thread.call(input, [bodyBytes]);
      this.workerCache = output.cache;
      return output;
    } finally {
      this.startNext();
    }
  }
}

function sizeOf({ request: { body, url, extraHeaders }, prefetched }: Task): number {
  let prefetchedBytes = 0;
  for (const { document } of prefetched?.documentsById.values() ?? []) prefetchedBytes += document.length;
  return (
    body.length + prefetchedBytes + url.length + Object.values(extraHeaders).join('').length + REQUEST_OVERHEAD_BYTES
  );
}

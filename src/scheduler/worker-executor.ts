import { OVERLOADED } from '../request/problem.js';
import type { WorkerSettings } from './signing.worker.js';
import { Queue } from './size-queue.js';
import type { Answer, Task } from './task.js';
import { Thread } from './thread.js';

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
/** What a waiting request holds beside its body and URL: its connection, headers and objects. */
const REQUEST_OVERHEAD_BYTES = 16 * 1024;

/** In milliseconds from when a task is queued. */
export interface Patience {
  readonly toStartMs: number;
  /** Applies only if other tasks came meanwhile, so that an idle service signs everything. */
  readonly toFinishMs?: number;
}

/** Who a task is done for. */
export interface Caller {
  readonly patience: Patience;
  hasLeft(): boolean;
}

/** Apollo Router fails its client after a second, and the worst batches take longer on a busy machine. */
export function gatewayPatience(waitMs: number): Patience {
  return { toStartMs: waitMs, toFinishMs: waitMs + 500 };
}

function sizeOf({ message: { body, url, forwardedUri = '' }, fetched }: Task): number {
  let fetchedBytes = 0;
  for (const { document } of fetched?.textsById.values() ?? []) fetchedBytes += document.length;
  return body.length + fetchedBytes + url.length + forwardedUri.length + REQUEST_OVERHEAD_BYTES;
}

/** The event loop's side of the worker: a queue in front of a thread. */
export class WorkerLane {
  readonly queue = new Queue(MAX_QUEUED_BYTES);
  readonly thread: Thread;
  private arrivals = 0;

  constructor(settings: WorkerSettings, onError: (error: unknown) => void) {
    this.thread = new Thread(settings, () => this.proceed(), onError);
  }

  /** Rejects with the problem `Overloaded`, or with whatever killed the worker. */
  answer(task: Task, { patience: { toStartMs, toFinishMs }, hasLeft }: Caller, waitedMs = 0): Promise<Answer> {
    const arrival = ++this.arrivals;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Answer>((resolve, reject) => {
      const refuse = (): void => reject(OVERLOADED);
      const start = (): unknown => (hasLeft() ? refuse() : this.thread.run(task).then(resolve, reject));
      if (toFinishMs !== undefined)
        timer = setTimeout(() => this.arrivals > arrival && refuse(), Math.max(0, toFinishMs - waitedMs));
      this.queue.add(sizeOf(task), toStartMs, start, refuse);
      this.proceed();
    }).finally(() => clearTimeout(timer));
  }

  private proceed(): void {
    while (this.thread.isIdle && this.queue.length > 0) this.queue.startNext();
  }
}

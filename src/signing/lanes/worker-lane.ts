import { OVERLOADED } from '../../request/problem.js';
import type { Answer, Task } from './lane.js';
import { Queue } from './queue.js';
import { Thread } from './thread.js';
import type { WorkerSettings } from './worker.js';

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
/** What a waiting request holds beside its body and URL: its connection, headers and objects. */
const REQUEST_OVERHEAD_BYTES = 16 * 1024;

/** Who a task is done for. */
export interface Caller {
  /** How long it will wait for the work to start. */
  readonly patienceMs: number;
  hasLeft(): boolean;
}

function sizeOf({ message: { body, url, forwardedUri = '' } }: Task): number {
  return body.length + url.length + forwardedUri.length + REQUEST_OVERHEAD_BYTES;
}

/** The event loop's side of the worker: a queue in front of a thread. */
export class WorkerLane {
  readonly queue = new Queue(MAX_QUEUED_BYTES);
  readonly thread: Thread;

  constructor(settings: WorkerSettings, onError: (error: unknown) => void) {
    this.thread = new Thread(settings, () => this.proceed(), onError);
  }

  /** Rejects with the problem `Overloaded`, or with whatever killed the worker. */
  answer(task: Task, caller: Caller): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const refuse = (): void => reject(OVERLOADED);
      const start = (): void => (caller.hasLeft() ? refuse() : resolve(this.thread.run(task)));
      this.queue.add(sizeOf(task), caller.patienceMs, start, refuse);
      this.proceed();
    });
  }

  private proceed(): void {
    while (this.thread.isIdle && this.queue.length > 0) this.queue.startNext();
  }
}

interface Waiting {
  readonly bytes: number;
  readonly start: () => void;
  readonly refuse: () => void;
  readonly timer: NodeJS.Timeout;
}

/**
 * A priority queue of tasks that wait for the worker, bounded in bytes. The smallest task starts first, and tasks of
 * equal size start in order of arrival.
 */
export class SizeQueue {
  bytes = 0;
  /** Sorted with the largest first, so the next task to start is the last element. */
  private readonly waiting: Waiting[] = [];

  constructor(private readonly maxBytes: number) {}

  get length(): number {
    return this.waiting.length;
  }

  /**
   * Queues a task. Exactly one of `start` and `refuse` will be called. When the queue is over its limit, the largest
   * tasks are refused, but a single task always fits.
   */
  add(bytes: number, timeoutMs: number, start: () => void, refuse: () => void): void {
    const { waiting } = this;
    const entry: Waiting = { bytes, start, refuse, timer: setTimeout(() => this.remove(entry).refuse(), timeoutMs) };
    waiting.splice(waiting.findLastIndex((other) => other.bytes > bytes) + 1, 0, entry);
    this.bytes += bytes;
    while (this.bytes > this.maxBytes && waiting.length > 1) this.remove(waiting[0]).refuse();
  }

  startNext(): void {
    const next = this.waiting.at(-1);
    if (next) this.remove(next).start();
  }

  private remove(entry: Waiting): Waiting {
    this.waiting.splice(this.waiting.indexOf(entry), 1);
    this.bytes -= entry.bytes;
    clearTimeout(entry.timer);
    return entry;
  }
}

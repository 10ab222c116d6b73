const MIN_SHARE_MS = 1;

/**
 * A FIFO queue for tasks that are short enough for the event loop, but would block it if many ran in a row. In each
 * turn of the event loop, the queue runs only for as long as the rest of that turn took. So deferred and immediate
 * requests share the time equally, and neither can starve the other.
 */
export class DeferredQueue {
  private readonly waiting: (() => void)[] = [];

  get length(): number {
    return this.waiting.length;
  }

  run<Result>(work: () => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      const count = this.waiting.push(() => {
        try {
          resolve(work());
        } catch (error) {
          reject(error);
        }
      });
      if (count === 1) this.proceedNextTurn();
    });
  }

  private proceedNextTurn(): void {
    const pausedAt = performance.now();
    setImmediate(() => {
      const now = performance.now();
      const until = now + Math.max(MIN_SHARE_MS, now - pausedAt);
      do this.waiting.shift()?.();
      while (this.length > 0 && performance.now() < until);
      if (this.length > 0) this.proceedNextTurn();
    });
  }
}

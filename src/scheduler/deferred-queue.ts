const LEAST_SHARE_MS = 1;

/**
 * Work for the event loop that is small, but would add up. It is done in order, and in each turn only for as long as
 * the rest of the turn took. So neither it nor the requests that pass it can starve the other.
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
      const until = now + Math.max(LEAST_SHARE_MS, now - pausedAt);
      do this.waiting.shift()?.();
      while (this.length > 0 && performance.now() < until);
      if (this.length > 0) this.proceedNextTurn();
    });
  }
}

/** A sliding-window rate limiter: it allows at most `perSecond` events in any one second. */
export class RateLimiter {
  /** A ring buffer of the times of the latest events. The oldest is at `next`. */
  private readonly times: Float64Array;
  private next = 0;

  constructor(perSecond: number) {
    this.times = new Float64Array(perSecond).fill(Number.NEGATIVE_INFINITY);
  }

  take(): boolean {
    const now = performance.now();
    if (now - this.times[this.next] < 1000) return false;
    this.times[this.next] = now;
    this.next = (this.next + 1) % this.times.length;
    return true;
  }
}

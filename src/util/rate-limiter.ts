/** Allows so many events in any one second. */
export class RateLimiter {
  /** When each of the latest events happened, in a ring whose oldest is at `next`. */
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

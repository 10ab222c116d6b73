export const STEP_SECONDS = 5;
const STEPS = 36;

/** Counts requests over a sliding window, in a ring buffer with one counter for each step of `STEP_SECONDS`. */
export class RecentCounts {
  private readonly counts = new Uint32Array(STEPS);
  private step = 0;

  add(now: number): void {
    this.advance(now);
    this.counts[this.step % STEPS]++;
  }

  /** Returns the counts, oldest first. The last step is still being counted. */
  read(now: number): number[] {
    this.advance(now);
    return Array.from(this.counts, (_, index) => this.counts[(this.step + 1 + index) % STEPS]);
  }

  private advance(now: number): void {
    const step = Math.floor(now / (STEP_SECONDS * 1000));
    if (step <= this.step) return;
    for (let passed = Math.max(this.step + 1, step - STEPS + 1); passed <= step; passed++)
      this.counts[passed % STEPS] = 0;
    this.step = step;
  }
}

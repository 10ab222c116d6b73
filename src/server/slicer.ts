const SLICE_MS = 10;
/** A paused batch holds its items and results on the heap, so further ones run to their end instead. */
const MAX_PAUSED = 4;

/** Works through lists, and lets other requests in when one takes long. */
export class Slicer {
  private paused = 0;

  /** Calls `done` before it returns, unless it had to pause. Neither callback may throw. */
  map<Item, Result>(items: Item[], transform: (item: Item) => Result, done: (results: Result[]) => void): void {
    const results: Result[] = [];
    const runSlice = (): void => {
      const end = performance.now() + SLICE_MS;
      while (results.length < items.length) {
        if (performance.now() > end && this.paused < MAX_PAUSED) {
          this.paused++;
          setImmediate(resume);
          return;
        }
        results.push(transform(items[results.length]));
      }
      done(results);
    };
    const resume = (): void => {
      this.paused--;
      runSlice();
    };
    runSlice();
  }
}

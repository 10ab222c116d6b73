import { LRUCache } from 'lru-cache';

const MAX_PATHS = 2000;

/**
 * An endpoint may have any path, such as `/query`. Where one request was GraphQL, those that were logged without their
 * text may have been too, whether they came before or after it.
 */
export class LearnedEndpoints {
  private readonly endpoints = new LRUCache<string, true>({ max: MAX_PATHS });
  /** The requests without a text, by the paths that are not known to be endpoints. */
  private readonly waiting = new LRUCache<string, { count: number; time: number }>({ max: MAX_PATHS });

  constructor(private readonly onMissed: (count: number, time: number) => void) {}

  add(path: string): void {
    if (this.endpoints.get(path)) return;
    this.endpoints.set(path, true);
    const earlier = this.waiting.get(path);
    this.waiting.delete(path);
    if (earlier) this.onMissed(earlier.count, earlier.time);
  }

  addTextless(path: string, time: number): void {
    if (this.endpoints.get(path)) {
      this.onMissed(1, time);
      return;
    }
    const earlier = this.waiting.get(path);
    this.waiting.set(path, { count: (earlier?.count ?? 0) + 1, time: Math.max(time, earlier?.time ?? 0) });
  }
}

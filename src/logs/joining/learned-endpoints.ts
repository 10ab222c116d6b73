import { LRUCache } from 'lru-cache';
import type { Position } from '../line-counter.js';

const MAX_PATHS = 2000;

/** Requests to one path that were logged without a text. */
interface Textless {
  readonly count: number;
  /** The time of the latest. */
  readonly time: number;
  readonly first: Position;
}

/**
 * An endpoint may have any path, such as `/query`. Where one request was GraphQL, those that were logged without their
 * text may have been too, whether they came before or after it.
 */
export class LearnedEndpoints {
  private readonly endpoints = new LRUCache<string, true>({ max: MAX_PATHS });
  /** By the paths that are not known to be endpoints. */
  private readonly waiting = new LRUCache<string, Textless>({
    max: MAX_PATHS,
    dispose: (requests, _path, reason) => reason === 'evict' && this.onDecided(requests, false),
  });

  /** `onDecided` is told once of each request without a text. */
  constructor(private readonly onDecided: (requests: Textless, isToEndpoint: boolean) => void) {}

  add(path: string): void {
    if (this.endpoints.get(path)) return;
    this.endpoints.set(path, true);
    const earlier = this.waiting.get(path);
    this.waiting.delete(path);
    if (earlier) this.onDecided(earlier, true);
  }

  addTextless(path: string, time: number, position: Position): void {
    if (this.endpoints.get(path)) {
      this.onDecided({ count: 1, time, first: position }, true);
      return;
    }
    const earlier = this.waiting.get(path) ?? { count: 0, time, first: position };
    this.waiting.set(path, { count: earlier.count + 1, time: Math.max(time, earlier.time), first: earlier.first });
  }

  /** At the end of a log, the paths that no operation went to are not endpoints. */
  finish(): void {
    for (const requests of this.waiting.values()) this.onDecided(requests, false);
    this.waiting.clear();
  }
}

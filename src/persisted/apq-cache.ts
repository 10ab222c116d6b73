import { LRUCache } from 'lru-cache';
import { heapBytes } from '../util/heap.js';

const ENTRY_OVERHEAD_BYTES = 200;
/** This share of the memory is always available to new documents. It is also the largest size of one document. */
const PROBATION_SHARE = 0.25;

/**
 * The documents of automatic persisted queries, by their SHA-256 hash.
 *
 * It is a segmented LRU: a document starts in probation, and moves to the protected segment when it is used again.
 * A flood of new documents then evicts only other new documents.
 */
export class ApqCache {
  private readonly probation: LRUCache<string, string>;
  private readonly protected: LRUCache<string, string>;

  constructor(private readonly maxBytes: number) {
    // The segments have no size of their own. `evict` bounds the two together.
    const options = { maxSize: Number.MAX_SAFE_INTEGER, sizeCalculation: sizeOf };
    this.probation = new LRUCache(options);
    this.protected = new LRUCache(options);
  }

  get bytes(): number {
    return this.probation.calculatedSize + this.protected.calculatedSize;
  }

  find(hash: string): string | undefined {
    const document = this.probation.peek(hash);
    if (document === undefined) return this.protected.get(hash);
    this.probation.delete(hash);
    this.protected.set(hash, document);
    return document;
  }

  add(hash: string, document: string): void {
    if (this.find(hash) !== undefined || sizeOf(document) > this.maxBytes * PROBATION_SHARE) return;
    this.probation.set(hash, document);
    this.evict();
  }

  private evict(): void {
    while (this.bytes > this.maxBytes) {
      const isProbationFull = this.probation.calculatedSize > this.maxBytes * PROBATION_SHARE;
      (isProbationFull ? this.probation : this.protected).pop();
    }
  }
}

function sizeOf(document: string): number {
  return heapBytes(document) + ENTRY_OVERHEAD_BYTES;
}

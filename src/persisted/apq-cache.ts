import { LRUCache } from 'lru-cache';
import { heapBytes } from '../signing/heap-bytes.js';

const ENTRY_OVERHEAD_BYTES = 200;
/** Of the whole, this much is always open to new documents, and no one document may be larger. */
const FRESH_SHARE = 0.25;

/** Documents by their hash. One that has come again is proven, and new ones push out only each other. */
export class LearnedDocuments {
  private readonly fresh: LRUCache<string, string>;
  private readonly proven: LRUCache<string, string>;

  constructor(private readonly maxBytes: number) {
    // `trim` keeps the two within the bound together.
    const options = { maxSize: Number.MAX_SAFE_INTEGER, sizeCalculation: sizeOf };
    this.fresh = new LRUCache(options);
    this.proven = new LRUCache(options);
  }

  get bytes(): number {
    return this.fresh.calculatedSize + this.proven.calculatedSize;
  }

  find(hash: string): string | undefined {
    const proven = this.proven.get(hash);
    if (proven !== undefined) return proven;
    const fresh = this.fresh.peek(hash);
    if (fresh === undefined) return undefined;
    this.fresh.delete(hash);
    this.proven.set(hash, fresh);
    return fresh;
  }

  add(hash: string, document: string): void {
    if (this.find(hash) !== undefined || sizeOf(document) > this.maxBytes * FRESH_SHARE) return;
    this.fresh.set(hash, document);
    this.trim();
  }

  private trim(): void {
    const { fresh, proven, maxBytes } = this;
    while (this.bytes > maxBytes) (fresh.calculatedSize > maxBytes * FRESH_SHARE ? fresh : proven).pop();
  }
}

function sizeOf(document: string): number {
  return heapBytes(document) + ENTRY_OVERHEAD_BYTES;
}

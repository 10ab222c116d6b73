import { randomInt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { ALGORITHM_NAMES, type Budget, type DocumentRequest } from '../../normalizer/index.js';
import { Doorkeeper } from '../../util/doorkeeper.js';
import { heapBytes } from '../../util/heap.js';
import { RateLimiter } from '../../util/rate-limiter.js';
import { isNonstandard, type SignedDocument, sign } from './result.js';

/** An entry's objects, string headers, signature and slots in the cache's own tables. */
const ENTRY_OVERHEAD_BYTES = 600;
const WARNING_BYTES = 300;
/** Above this share of its size, the cache counts as full. */
const FULL_SHARE = 0.9;
const NEW_DOCUMENTS_PER_SECOND = 200;

export interface CacheCounts {
  hits: number;
  misses: number;
}

export interface CacheState {
  readonly evictions: number;
  readonly bytes: number;
}

/**
 * An LRU cache of results, bounded in bytes.
 *
 * Its keys are checksums, because V8 hashes a string slowly, and a long one by its length alone.
 * A hit is confirmed against the whole document, so a collision only costs a miss.
 */
export class ResultCache implements CacheState {
  evictions = 0;
  private readonly entries: LRUCache<number, SignedDocument> | undefined;
  private readonly newDocuments = new RateLimiter(NEW_DOCUMENTS_PER_SECOND);
  private readonly doorkeeper = new Doorkeeper(16);
  /** Keeps callers from aiming many checksums at one bucket of the map. */
  private readonly secret = randomInt(2 ** 30) * 2 + 1;

  /** A size of 0 turns the cache off. */
  constructor(private readonly maxBytes: number) {
    const dispose = (_signed: SignedDocument, _key: number, reason: LRUCache.DisposeReason): void => {
      if (reason === 'evict') this.evictions++;
    };
    this.entries = maxBytes > 0 ? new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf, dispose }) : undefined;
  }

  get bytes(): number {
    return this.entries?.calculatedSize ?? 0;
  }

  /** A cached result is charged to the budget as a fresh one would be, so a signing reply never depends on the cache. */
  getOrSign(request: DocumentRequest, budget: Budget, counts: CacheCounts): SignedDocument {
    if (!this.entries) return sign(request, budget);
    const key = this.checksumOf(request);
    const cached = this.entries.get(key);
    // A document above a hard limit is signed again. That charges only the work before its error, as a miss would.
    if (cached && isResultFor(cached, request) && budget.isWithinHardLimits(cached.cost)) {
      budget.spendOrThrow(cached.cost);
      counts.hits++;
      return cached;
    }
    counts.misses++;
    const signed = sign(request, budget);
    // Update the admission filter only after signing succeeds, so a retried request is not counted twice.
    if (this.admits(key)) this.entries.set(key, signed);
    else this.doorkeeper.add(key);
    return signed;
  }

  /**
   * Clients that inline their values never repeat a document. Caching those would cost a sixth more processor time,
   * spent collecting evicted entries. So a full cache takes few new documents, and the rest when they come again.
   */
  private admits(key: number): boolean {
    return this.bytes < this.maxBytes * FULL_SHARE || this.doorkeeper.has(key) || this.newDocuments.take();
  }

  private checksumOf({ document, operationName, algorithm }: DocumentRequest): number {
    const choice = (operationName ? crc32(operationName) : 0) + ALGORITHM_NAMES.indexOf(algorithm);
    const key = Math.imul(crc32(document) ^ Math.imul(choice, this.secret), this.secret);
    // An entry does not record whether a name was given, so the key's lowest bit must say so without fail.
    return operationName ? key | 1 : key & ~1;
  }
}

function sizeOf({
  document,
  normalized = '',
  operationName,
  warnings,
  usage,
  structuralText = '',
}: SignedDocument): number {
  const resultBytes =
    normalized.length + structuralText.length + (operationName?.length ?? 0) + WARNING_BYTES * warnings.length;
  return heapBytes(document) + resultBytes + 8 * (usage?.members.length ?? 0) + ENTRY_OVERHEAD_BYTES;
}

function isResultFor(
  signed: SignedDocument,
  { document, operationName, algorithm, lenient, schema, needsUsage }: DocumentRequest,
): boolean {
  return (
    signed.algorithm === algorithm &&
    signed.operationName === (operationName || signed.operationName) &&
    // A standard document gives the same result with and without `lenient`.
    (lenient || !isNonstandard(signed)) &&
    (signed.schemaId === undefined || signed.schemaId === schema?.id) &&
    (!needsUsage || signed.usage?.schemaId === schema?.id) &&
    signed.document === document
  );
}

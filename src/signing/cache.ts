import { randomInt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { ALGORITHM_NAMES, type Budget, type DocumentRequest } from '../normalizer/index.js';
import { RateLimit } from '../util/rate-limiter.js';
import { heapBytes } from './heap-bytes.js';
import { isNonstandard } from './result.js';
import { type Signed, sign } from './signed.js';

/** An entry's objects, string headers, signature and place in the cache's tables. */
const ENTRY_OVERHEAD_BYTES = 480;
const FULL_SHARE = 0.9;
const FIRST_SIGHTS_PER_SECOND = 200;
const TURNED_AWAY_BITS = 16;

export interface CacheCounts {
  hits: number;
  misses: number;
}

export interface CacheState {
  readonly evictions: number;
  readonly bytes: number;
}

function sizeOf({ document, normalized = '', json, operationName, warnings, usage }: Signed): number {
  const resultBytes = normalized.length + json.length * (warnings.length > 0 ? 3 : 1) + (operationName?.length ?? 0);
  return heapBytes(document) + resultBytes + 8 * (usage?.members.length ?? 0) + ENTRY_OVERHEAD_BYTES;
}

/** A document in the strict grammar reads the same either way, so only a nonstandard one is kept from strict callers. */
function answers(signed: Signed, { document, operationName, algorithm, lenient, schema }: DocumentRequest): boolean {
  return (
    signed.algorithm === algorithm &&
    signed.operationName === (operationName || signed.operationName) &&
    (lenient || !isNonstandard(signed)) &&
    signed.usage?.schemaId === schema?.id &&
    signed.document === document
  );
}

/** The lowest bit says exactly whether a name was given, which an entry cannot tell by itself. */
function withNameBit(key: number, { operationName }: DocumentRequest): number {
  return operationName ? key | 1 : key & ~1;
}

function turnedAwayPlace(key: number): number {
  return key >>> (32 - TURNED_AWAY_BITS);
}

/**
 * Keys are checksums, and a hit is confirmed against the whole document, so a collision costs only a miss.
 * Documents would make poor keys: V8 hashes a string slowly, and a long one by its length alone.
 */
export class ResultCache implements CacheState {
  evictions = 0;
  private readonly entries: LRUCache<number, Signed> | undefined;
  private readonly firstSights = new RateLimit(FIRST_SIGHTS_PER_SECOND);
  private readonly turnedAway = new Int32Array(2 ** TURNED_AWAY_BITS);
  /** Keeps callers from aiming many checksums at one bucket of the map. */
  private readonly secret = randomInt(2 ** 30) * 2 + 1;

  constructor(private readonly maxBytes: number) {
    const dispose = (_signed: Signed, _key: number, reason: LRUCache.DisposeReason): void => {
      if (reason === 'evict') this.evictions++;
    };
    this.entries = maxBytes > 0 ? new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf, dispose }) : undefined;
  }

  get bytes(): number {
    return this.entries?.calculatedSize ?? 0;
  }

  /** A cached result uses up the budget as a fresh one would, so a batch's answer never depends on the cache. */
  getOrSign(request: DocumentRequest, budget: Budget, needsText: boolean, counts: CacheCounts): Signed {
    if (!this.entries) return sign(request, budget, needsText);
    const key = this.keyOf(request);
    const cached = this.find(key, request);
    if (cached && budget.allows(cached.cost)) {
      counts.hits++;
      budget.spend(cached.cost);
      return cached;
    }
    counts.misses++;
    const isAdmitted = this.admits(key);
    const signed = sign(request, budget, needsText || isAdmitted);
    // Only now: an attempt that outgrows its allowance is no sight.
    if (isAdmitted) this.entries.set(key, signed);
    else this.turnedAway[turnedAwayPlace(key)] = key;
    return signed;
  }

  private find(key: number, request: DocumentRequest): Signed | undefined {
    const entry = this.entries?.get(key);
    return entry && answers(entry, request) ? entry : undefined;
  }

  /**
   * Clients that inline their values never repeat a document, and collecting the entries they push out costs more
   * than signing. So a full cache takes only so many documents at first sight, and the rest at their second.
   */
  private admits(key: number): boolean {
    if (this.bytes < this.maxBytes * FULL_SHARE) return true;
    return this.turnedAway[turnedAwayPlace(key)] === key || this.firstSights.take();
  }

  private keyOf(request: DocumentRequest): number {
    const { document, operationName, algorithm } = request;
    const choice = (operationName ? crc32(operationName) : 0) + ALGORITHM_NAMES.indexOf(algorithm);
    const mixed = Math.imul(crc32(document) ^ Math.imul(choice, this.secret), this.secret);
    return withNameBit(mixed, request);
  }
}

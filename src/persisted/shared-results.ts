import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { PersistedEntry, PersistedKey } from '../core/signing/persisted-lookup.js';
import type { RedactedResult } from '../core/signing/result.js';
import type { Redis } from '../redis/connection.js';
import { RateLimiter } from '../util/rate-limiter.js';
import { keysToRead, keyToWrite, readEntry, writeEntry } from './redis-entry.js';
import { RedisGetBatcher } from './redis-get-batcher.js';

const MAX_LOCAL_BYTES = 8 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 500;
const WRITES_PER_SECOND = 1000;
const EXPIRY_SECONDS = 30 * 24 * 3600;
/** A result that is in use is written again this often, so that it does not expire. */
const REWRITE_MS = 3_600_000;
const MAX_REMEMBERED_WRITES = 20_000;
/** Redis gets this share of a request's wait. The rest is left for answering. */
const WAIT_SHARE = 0.8;

type FetchStatus = 'hit' | 'miss' | 'error' | 'skipped';

/** The results of automatic persisted queries that replicas share through Redis, with a local cache in front. */
export class SharedResults {
  readonly failures = { miss: 0, error: 0, skipped: 0 };
  private readonly batcher: RedisGetBatcher;
  private readonly local = new LRUCache<string, RedactedResult>({ maxSize: MAX_LOCAL_BYTES });
  private readonly recentlyWritten = new LRUCache<string, true>({ max: MAX_REMEMBERED_WRITES, ttl: REWRITE_MS });
  private readonly writes = new RateLimiter(WRITES_PER_SECOND);

  constructor(
    private readonly redis: Redis,
    private readonly waitMs: number,
  ) {
    this.batcher = new RedisGetBatcher((keys) => redis.getMany(keys));
    // Redis may have come back empty.
    redis.on('connect', () => this.recentlyWritten.clear());
  }

  /** Looks only in the local cache. */
  find(key: PersistedKey): PersistedEntry | undefined {
    for (const redisKey of keysToRead(key)) {
      const result = this.local.get(redisKey);
      const matches = result?.algorithm === key.algorithm && [result.operationName, ''].includes(key.operationName);
      if (matches) return { source: 'redis', result };
    }
    return undefined;
  }

  /** Copies these results from Redis into the local cache, as far as Redis answers in time. */
  async fetch(keys: PersistedKey[]): Promise<void> {
    const pending = keys
      .filter((key) => !this.find(key) && keysToRead(key).length > 0)
      .map((key) => this.fetchOne(key));
    if (pending.length === 0) return;
    const timeout = sleep(this.waitMs * WAIT_SHARE, 'error' as const, { ref: false });
    for (const status of await Promise.all(pending.map((one) => Promise.race([one, timeout])))) {
      if (status !== 'hit') this.failures[status]++;
    }
  }

  /** A result that cannot be written now is written when its id is next used. */
  share(id: string, result: RedactedResult): void {
    const key = keyToWrite(id, result);
    if (!key || this.recentlyWritten.has(key) || !this.isAnswering() || !this.writes.take()) return;
    this.recentlyWritten.set(key, true);
    const command = ['SET', key, writeEntry(key, result), 'EX', String(EXPIRY_SECONDS)];
    this.redis.write(key, command).catch(() => this.recentlyWritten.delete(key));
  }

  private isAnswering(): boolean {
    return this.redis.isReady && !this.batcher.isOverdue(this.waitMs);
  }

  private async fetchOne(key: PersistedKey): Promise<FetchStatus> {
    if (!this.isAnswering()) return 'error';
    if (this.batcher.isFull) return 'skipped';
    const statuses = await Promise.all(keysToRead(key).map((redisKey) => this.readIntoCache(redisKey)));
    if (this.find(key)) return 'hit';
    return statuses.includes('error') ? 'error' : 'miss';
  }

  private async readIntoCache(redisKey: string): Promise<FetchStatus> {
    const text = await this.batcher.read(redisKey);
    if (text === null) return 'miss';
    const result = text === undefined ? undefined : readEntry(redisKey, text);
    if (!text || !result) return 'error';
    this.local.set(redisKey, result, { size: text.length + ENTRY_OVERHEAD_BYTES });
    return 'hit';
  }
}

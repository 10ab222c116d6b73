import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Redis } from '../redis/connection.js';
import type { Found, Wanted } from '../signing/persisted-lookup.js';
import type { Result } from '../signing/result.js';
import { RateLimit } from '../util/rate-limiter.js';
import { ReadQueue } from './batch-reader.js';
import { keysToRead, keyToWrite, readEntry, writeEntry } from './redis-entry.js';

const MAX_KEPT_BYTES = 8 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 500;
const WRITES_PER_SECOND = 1000;
/** A result in use is written again this often, which keeps it from expiring. */
const REWRITE_MS = 3_600_000;
const EXPIRY_SECONDS = 30 * 24 * 3600;
const MAX_REMEMBERED_WRITES = 20_000;
/** The rest of the wait is for answering. */
const WAIT_SHARE = 0.8;
/** So that a restarted replica's first requests find Redis connected, if it is there. */
const FIRST_CONNECTION_MS = 300;

/** The results that replicas share through Redis, and a local copy of those that were read. */
export class SharedResults {
  readonly failures = { miss: 0, error: 0, skipped: 0 };
  readonly writeCounts = { ok: 0, error: 0 };
  private redis: Redis | undefined;
  private readonly reads = new ReadQueue((keys) => this.redis?.getMany(keys) ?? Promise.reject());
  private readonly kept = new LRUCache<string, Result>({ maxSize: MAX_KEPT_BYTES });
  private readonly written = new LRUCache<string, true>({ max: MAX_REMEMBERED_WRITES, ttl: REWRITE_MS });
  private readonly writes = new RateLimit(WRITES_PER_SECOND);

  constructor(
    private readonly url: string,
    private readonly waitMs: number,
    private readonly log: Logger,
  ) {}

  async start(): Promise<void> {
    const { Redis } = await import('../redis/connection.js');
    await new Promise<void>((resolve) => {
      setTimeout(resolve, FIRST_CONNECTION_MS);
      this.redis = new Redis(this.url, this.log, () => {
        // It may have come back empty.
        this.written.clear();
        resolve();
      });
    });
  }

  get isUp(): boolean {
    return this.redis?.isUp === true;
  }

  close(): void {
    this.redis?.close();
  }

  /** Only in the local copy. */
  find(wanted: Wanted): Found | undefined {
    for (const key of keysToRead(wanted)) {
      const result = this.kept.get(key);
      const isWanted =
        result?.algorithm === wanted.algorithm && [result.operationName, ''].includes(wanted.operationName);
      if (isWanted) return { source: 'redis', result };
    }
    return undefined;
  }

  /** Brings what Redis has of these into the local copy, as far as it answers in time. */
  async fetch(all: Wanted[]): Promise<void> {
    const pending = all
      .filter((wanted) => !this.find(wanted) && keysToRead(wanted).length > 0)
      .map((wanted) => this.fetchOne(wanted));
    if (pending.length === 0) return;
    const late = sleep(this.waitMs * WAIT_SHARE, 'error' as const, { ref: false });
    for (const outcome of await Promise.all(pending.map((one) => Promise.race([one, late])))) {
      if (outcome !== 'hit') this.failures[outcome]++;
    }
  }

  /** One that cannot be written now is written at a later use. */
  offer(id: string, result: Result): void {
    const key = keyToWrite(id, result);
    if (!key || this.written.has(key) || !this.isAnswering() || !this.writes.take()) return;
    this.written.set(key, true);
    this.redis?.send(key, ['SET', key, writeEntry(key, result), 'EX', String(EXPIRY_SECONDS)]).then(
      () => this.writeCounts.ok++,
      () => {
        this.writeCounts.error++;
        this.written.delete(key);
      },
    );
  }

  private isAnswering(): boolean {
    return this.redis?.isReady === true && !this.reads.isOverdue(this.waitMs);
  }

  private async fetchOne(wanted: Wanted): Promise<'hit' | keyof SharedResults['failures']> {
    if (!this.isAnswering()) return 'error';
    if (this.reads.isFull) return 'skipped';
    const areSound = await Promise.all(
      keysToRead(wanted).map(async (key) => this.keep(key, await this.reads.read(key))),
    );
    if (this.find(wanted)) return 'hit';
    return areSound.includes(false) ? 'error' : 'miss';
  }

  /** Returns whether the value is a sound entry, or soundly absent. */
  private keep(key: string, text: string | null | undefined): boolean {
    if (typeof text !== 'string') return text === null;
    const result = readEntry(key, text);
    if (result) this.kept.set(key, result, { size: text.length + ENTRY_OVERHEAD_BYTES });
    return result !== undefined;
  }
}

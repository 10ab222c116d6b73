import type { Unsigned } from '../../core/request/problem.js';
import type { RedactedResult } from '../../core/signing/result.js';
import { blake3Hex, HEX_DIGEST } from '../../normalizer/index.js';
import { detached } from '../../util/heap.js';
import { integer, type JsonSchema, object, string } from '../../util/json-schema.js';

/** The cause for requests that were signed, but whose operation was evicted or never got an entry. */
export const NOT_IN_TABLE = 'NotInTable';
export const UNKNOWN_ID = 'PersistedQueryOnly';
/** Stands for the name of an id that was asked for under several operation names. */
const SEVERAL_NAMES = '*';
const MAX_NAME_LENGTH = 128;

export interface Counted {
  count: number;
  /** In milliseconds since 1970. */
  lastSeen: number;
}

export interface PendingId extends Counted {
  /** The operation name that it was asked for with, or empty. */
  name: string;
}

export interface StoredUnlisted {
  readonly causes: Record<string, Counted>;
  readonly pendingIds: Record<string, PendingId>;
}

const COUNTED = { count: integer({ minimum: 0 }), lastSeen: integer({ minimum: 0 }) };
const byKey = (key: string, value: JsonSchema): JsonSchema => ({
  type: 'object',
  propertyNames: { pattern: key },
  additionalProperties: value,
});

export const STORED_UNLISTED = object({
  causes: byKey('^[A-Za-z]{1,40}$', object(COUNTED)),
  pendingIds: byKey(HEX_DIGEST.source, object({ ...COUNTED, name: string({ pattern: '^(?:\\w{0,128}|\\*)$' }) })),
});

/**
 * Counts the requests that no entry of the table lists, by cause.
 *
 * An unknown persisted id is counted under its own key, and stops counting when its text arrives. Otherwise the first
 * handshake of every automatic persisted query would leave the table incomplete.
 */
export class Unlisted {
  private readonly causes = new Map<string, Counted>();
  private readonly pendingIds = new Map<string, PendingId>();

  /** Past `maxPendingIds`, the oldest unknown id counts for good. */
  constructor(private readonly maxPendingIds: number) {}

  add(cause: string, count: number, time: number): void {
    const counted = this.causes.get(cause) ?? { count: 0, lastSeen: 0 };
    counted.count += count;
    counted.lastSeen = Math.max(counted.lastSeen, time);
    this.causes.set(cause, counted);
  }

  addUnsigned({ cause, count = 1, id, operationName }: Unsigned, time: number): void {
    const name = operationName ?? '';
    if (id === undefined) this.add(cause, count, time);
    else
      this.addPending(keyOf(id), {
        count,
        lastSeen: time,
        name: name.length > MAX_NAME_LENGTH ? SEVERAL_NAMES : name,
      });
  }

  /** Call this when a request with that id has been signed. */
  resolve(id: string, result: Pick<RedactedResult, 'isOnlyOperation' | 'operationName'>): void {
    if (this.pendingIds.size === 0) return;
    const key = keyOf(id);
    const pending = this.pendingIds.get(key);
    // The text of one operation says nothing about the others in its document.
    if (pending && (result.isOnlyOperation || pending.name === result.operationName)) this.pendingIds.delete(key);
  }

  countsByCause(): Record<string, number> {
    const counts = Object.fromEntries([...this.causes].map(([cause, { count }]) => [cause, count]));
    for (const { count } of this.pendingIds.values()) counts[UNKNOWN_ID] = (counts[UNKNOWN_ID] ?? 0) + count;
    return counts;
  }

  /** Forgets what was last seen before `cutoff`, and returns the latest such time, or 0. */
  expire(cutoff: number): number {
    let latest = 0;
    for (const map of [this.causes, this.pendingIds]) {
      for (const [key, { lastSeen }] of map) {
        if (lastSeen >= cutoff) continue;
        map.delete(key);
        latest = Math.max(latest, lastSeen);
      }
    }
    return latest;
  }

  toStored(): StoredUnlisted {
    const copy = <Value>(map: Map<string, Value>): Record<string, Value> =>
      Object.fromEntries([...map].map(([key, value]) => [key, { ...value }]));
    return { causes: copy(this.causes), pendingIds: copy(this.pendingIds) };
  }

  restore({ causes, pendingIds }: StoredUnlisted): void {
    for (const [cause, { count, lastSeen }] of Object.entries(causes)) this.add(cause, count, lastSeen);
    for (const [key, pending] of Object.entries(pendingIds)) this.addPending(key, pending);
  }

  private addPending(key: string, { count, lastSeen, name }: PendingId): void {
    const known = this.pendingIds.get(key);
    if (known) {
      known.count += count;
      known.lastSeen = Math.max(known.lastSeen, lastSeen);
      if (known.name !== name) known.name = SEVERAL_NAMES;
      return;
    }
    this.pendingIds.set(detached(key), { count, lastSeen, name: detached(name) });
    if (this.pendingIds.size <= this.maxPendingIds) return;
    // A tenth go at once, because finding a map's first key is slow after many deletions.
    for (const [oldKey, old] of this.pendingIds) {
      if (this.pendingIds.size <= 0.9 * this.maxPendingIds) break;
      this.pendingIds.delete(oldKey);
      this.add(UNKNOWN_ID, old.count, old.lastSeen);
    }
  }
}

/** An id is a caller's text, and is saved and shared. So one that is not a hash already is hashed. */
export function keyOf(id: string): string {
  return HEX_DIGEST.test(id) ? id : blake3Hex(Buffer.from(id));
}

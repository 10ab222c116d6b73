import type { Unsigned } from '../../core/request/problem.js';
import type { RedactedResult } from '../../core/signing/result.js';
import { NOT_IN_TABLE, type StoredUnlisted, Unlisted } from './counts.js';
import { type Observation, type Occurrence, Operation, type StoredOperation } from './operation.js';
import { TopOperations } from './recorder.js';

/** A real operation has about 1 KB of text. */
const BYTES_PER_ENTRY = 2560;
const MIN_BYTES = 1024 * 1024;

export interface TableOptions {
  readonly maxEntries: number;
  readonly maxBytes?: number;
  readonly maxPendingIds: number;
  /** Whether a full table keeps the operations with the most time instead of the most requests. */
  readonly keepsByTime?: boolean;
}

export interface StoredTable {
  readonly since: number;
  readonly operations: StoredOperation[];
  readonly unlisted: StoredUnlisted;
}

/** A table at one moment, whether it is this process's, the shared one or a log's. Every answer is made from this. */
export interface TableView {
  /** Every request from this time on is in `operations` or in `unlisted`. It is 0 if the time is not known. */
  readonly since: number;
  readonly operations: Operation[];
  /** By cause. */
  readonly unlisted: Record<string, number>;
  /** Why an unknown number of requests may be missing altogether. */
  readonly incomplete: string[];
}

export function maxBytesFor(maxEntries: number): number {
  return Math.max(MIN_BYTES, maxEntries * BYTES_PER_ENTRY);
}

/** The table of operations. Every request that it is told of is counted exactly once: in an entry, or as unlisted. */
export class OperationTable {
  /** The signed requests that this process has recorded. Unlike the table's own counts, it never goes down. */
  recorded = 0;
  readonly entries: TopOperations;
  readonly unlisted: Unlisted;

  constructor(
    { maxEntries, maxBytes = maxBytesFor(maxEntries), maxPendingIds, keepsByTime = false }: TableOptions,
    public since = 0,
  ) {
    this.unlisted = new Unlisted(maxPendingIds);
    const onEvict = ({ count, lastSeen }: Operation): void => this.unlisted.add(NOT_IN_TABLE, count, lastSeen);
    this.entries = new TopOperations({ maxEntries, maxBytes, keepsByTime, onEvict });
  }

  /** Returns the entry that counted the request, if one did. */
  record(observation: Observation, occurrence: Occurrence): Operation | undefined {
    this.recorded++;
    const entry = this.entries.record(observation, occurrence);
    if (!entry) this.unlisted.add(NOT_IN_TABLE, 1, occurrence.time);
    return entry;
  }

  recordUnsigned(unsigned: Unsigned, time: number): void {
    this.unlisted.addUnsigned(unsigned, time);
  }

  resolveId(id: string, result: Pick<RedactedResult, 'isOnlyOperation' | 'operationName'>): void {
    this.unlisted.resolve(id, result);
  }

  /** Forgets what was last seen before `cutoff`. `since` moves past it, so that nothing forgotten looks unused. */
  expire(cutoff: number): void {
    let latest = this.unlisted.expire(cutoff);
    for (const entry of this.entries.all()) {
      entry.clients?.expire(cutoff);
      if (entry.lastSeen >= cutoff) continue;
      this.entries.delete(entry);
      latest = Math.max(latest, entry.lastSeen);
    }
    if (latest > 0) this.since = Math.max(this.since, latest + 1);
  }

  view(): TableView {
    return {
      since: this.since,
      operations: this.entries.all(),
      unlisted: this.unlisted.countsByCause(),
      incomplete: [],
    };
  }

  toStored(): StoredTable {
    const operations = this.entries.all().map((entry) => entry.toStored());
    return { since: this.since, operations, unlisted: this.unlisted.toStored() };
  }

  /** For an empty table. If it is smaller than the stored one, the busiest operations stay. */
  restore({ since, operations, unlisted }: StoredTable): void {
    this.since = since;
    this.unlisted.restore(unlisted);
    for (const stored of operations.toSorted((a, b) => b.count - a.count)) {
      if (!this.entries.insert(Operation.fromStored(stored)))
        this.unlisted.add(NOT_IN_TABLE, stored.count, stored.lastSeen);
    }
  }
}

/** The number of signed requests. */
export function totalOf({ operations, unlisted }: TableView): number {
  return operations.reduce((sum, { count }) => sum + count, unlisted[NOT_IN_TABLE] ?? 0);
}

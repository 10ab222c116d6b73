// A summary says what was seen during some time, and when somebody was looking. Summaries add up: the service's table,
// its file, the fleet's figures in Redis and a digest of a log are all made of them.
//
// Nothing here changes a summary, so merged ones share their unchanged parts.

import { forEachInTurns, sortInTurns } from '../../util/turns.js';
import type { Cause } from '../causes.js';
import { CLIENT_LIMITS, trimClients } from './clients.js';
import { countKey, type DailyCount, isResolved, mergeCounts, mergeIds, type PersistedId } from './counts.js';
import { type Coverage, mergeCoverage, NO_COVERAGE } from './coverage.js';
import {
  detailBytesOf,
  fewestRequestsOf,
  mergeOperations,
  type Operation,
  textBytesOf,
  trimOperation,
} from './operation.js';
import { type Combine, DAY_MS, sum } from './tally.js';
import { mergeSteps, type Step } from './timeline.js';

/** Every request is counted once: in an operation, in a pending id, or under the cause why it is in neither. */
export interface Summary {
  /** By signature. */
  readonly operations: ReadonlyMap<string, Operation>;
  /** By `countKey`. */
  readonly counts: ReadonlyMap<string, DailyCount>;
  readonly ids: ReadonlyMap<string, PersistedId>;
  /** By their starts. */
  readonly steps: ReadonlyMap<number, Step>;
  readonly coverage: Coverage;
}

export const EMPTY_SUMMARY: Summary = {
  operations: new Map(),
  counts: new Map(),
  ids: new Map(),
  steps: new Map(),
  coverage: NO_COVERAGE,
};

export interface Bounds {
  readonly entries: number;
  /** See `textBytesOf` and `detailBytesOf`. Details have a bound of their own, so that they never evict an operation. */
  readonly textBytes: number;
  readonly detailBytes: number;
  readonly ids: number;
}

const MIB = 1024 * 1024;

/** A real operation has about 1 KB of text. */
export function boundsFor(entries: number): Bounds {
  return {
    entries,
    textBytes: Math.max(MIB, entries * 2560),
    detailBytes: Math.max(8 * MIB, entries * 4096),
    ids: 10_000,
  };
}

/** The order and the grouping of merges do not change their result. */
export async function merge(a: Summary, b: Summary, combine: Combine = sum): Promise<Summary> {
  return {
    operations: await mergeMaps(a.operations, b.operations, mergeOperations, combine),
    counts: await mergeMaps(a.counts, b.counts, mergeCounts, combine),
    ids: await mergeMaps(a.ids, b.ids, mergeIds, combine),
    steps: await mergeMaps(a.steps, b.steps, mergeSteps, combine),
    coverage: mergeCoverage(a.coverage, b.coverage),
  };
}

async function mergeMaps<Key, Value>(
  a: ReadonlyMap<Key, Value>,
  b: ReadonlyMap<Key, Value>,
  mergeValues: (a: Value, b: Value, combine: Combine) => Value,
  combine: Combine,
): Promise<ReadonlyMap<Key, Value>> {
  if (a.size === 0 || b.size === 0) return a.size === 0 ? b : a;
  const merged = new Map<Key, Value>();
  await forEachInTurns(a, ([key, value]) => {
    const other = b.get(key);
    merged.set(key, other === undefined ? value : mergeValues(value, other, combine));
  });
  await forEachInTurns(b, ([key, value]) => a.has(key) || merged.set(key, value));
  return merged;
}

export function addCount(
  counts: Map<string, DailyCount>,
  cause: Cause | string,
  code: string,
  count: number,
  lastSeen: number,
): void {
  if (count === 0) return;
  const added = { cause, code, count, lastSeen };
  const key = countKey(added);
  const known = counts.get(key);
  counts.set(key, known ? mergeCounts(known, added, sum) : added);
}

/** For an entry that is dropped, or that has only outcomes. Its requests ran, so no field may look unused. */
export function countAsUnlisted(counts: Map<string, DailyCount>, operation: Operation): void {
  if (operation.count > 0) addCount(counts, 'NotInTable', '', operation.count, operation.lastSeen);
  else addCount(counts, 'UnknownSignature', '', fewestRequestsOf(operation), operation.lastSeen);
}

/** Brings a summary within bounds. The busiest stay, and the requests of the rest move into a remainder. */
export async function trim(summary: Summary, bounds: Bounds, now: number): Promise<Summary> {
  const total = { text: 0, details: 0 };
  const shortened = await mapOperations(summary, (whole) => {
    const operation = trimOperation(whole);
    total.text += textBytesOf(operation);
    total.details += detailBytesOf(operation);
    return operation;
  });
  const { size } = shortened.operations;
  if (size <= bounds.entries && total.text <= bounds.textBytes && total.details <= bounds.detailBytes)
    return settleIds(shortened, bounds.ids);

  const all = await sortInTurns([...shortened.operations.values()], (a, b) => rateOf(b, now) - rateOf(a, now));
  const counts = new Map(summary.counts);
  const operations = new Map<string, Operation>();
  let textRoom = bounds.textBytes;
  await forEachInTurns(all, (operation) => {
    if (operations.size < bounds.entries && textBytesOf(operation) <= textRoom) {
      operations.set(operation.signature, operation);
      textRoom -= textBytesOf(operation);
    } else {
      total.details -= detailBytesOf(operation);
      countAsUnlisted(counts, operation);
    }
  });
  for (const reduce of DETAIL_REDUCTIONS) {
    if (total.details <= bounds.detailBytes) break;
    await forEachInTurns([...operations.values()].reverse(), (operation) => {
      if (total.details <= bounds.detailBytes) return;
      const reduced = reduce(operation);
      total.details += detailBytesOf(reduced) - detailBytesOf(operation);
      operations.set(operation.signature, reduced);
    });
  }
  return settleIds({ ...summary, operations, counts }, bounds.ids);
}

/**
 * Requests a day, with one day added to the age. So a new busy operation can replace an old one that has only collected
 * more, but two requests a minute ago do not outweigh ten an hour ago.
 */
function rateOf(operation: Operation, now: number): number {
  return fewestRequestsOf(operation) / (DAY_MS + Math.max(0, now - (operation.firstSeen || now)));
}

/** Each step is applied to the least busy operations first, and only as far as it is needed. */
const DETAIL_REDUCTIONS: ((operation: Operation) => Operation)[] = [
  (operation) => ({ ...operation, clients: trimClients(operation.clients, { ...CLIENT_LIMITS, versions: 0 }) }),
  (operation) => ({ ...operation, clients: trimClients(operation.clients, { names: 3, versions: 0 }) }),
  (operation) => ({ ...operation, durations: undefined }),
];

/** Settles the ids that were resolved. Past the bound, the oldest pending ones count for good. */
export async function settleIds(summary: Summary, most: number): Promise<Summary> {
  const all = summary.ids;
  const counts = new Map(summary.counts);
  const latest = ({ lastSeen, signedAt = 0 }: PersistedId): number => Math.max(lastSeen, signedAt);
  const sorted = all.size > most ? await sortInTurns([...all.values()], (a, b) => latest(b) - latest(a)) : all.values();
  const ids = new Map<string, PersistedId>();
  await forEachInTurns(sorted, (id) => {
    const isSettled = id.count > 0 && isResolved(id, all);
    const fits = ids.size < most;
    if (isSettled || !fits)
      addCount(counts, isSettled ? 'Resolved' : 'PersistedQueryOnly', 'PersistedQueryOnly', id.count, id.lastSeen);
    if (fits && (!isSettled || id.signedAt !== undefined)) ids.set(id.key, isSettled ? { ...id, count: 0 } : id);
  });
  return { ...summary, counts, ids };
}

/** Changes each operation, and leaves out those for which `change` gives undefined. */
export async function mapOperations(
  summary: Summary,
  change: (operation: Operation) => Operation | undefined,
): Promise<Summary> {
  // Often nothing changes, and then no copy is needed.
  let operations: Map<string, Operation> | undefined;
  await forEachInTurns(summary.operations.values(), (operation) => {
    const changed = change(operation);
    if (changed === operation) return;
    operations ??= new Map(summary.operations);
    if (changed) operations.set(operation.signature, changed);
    else operations.delete(operation.signature);
  });
  return operations ? { ...summary, operations } : summary;
}

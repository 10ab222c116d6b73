// Who sent one operation. Every request is in exactly one row, so what does not fit shows as a remainder.

import { MAX_CLIENT_TEXT_LENGTH } from '../../core/request/client.js';
import { boolean, nullable, object, type Static, string } from '../../util/json-schema.js';
import { COUNT, type Combine, mergeTallies, sum, TALLY, TIME } from './tally.js';

const TEXT = string({ maxLength: MAX_CLIENT_TEXT_LENGTH });

export const CLIENT_COUNTS = object({
  /** Null for the requests that named no client. */
  name: nullable(TEXT),
  version: nullable(TEXT),
  /** Marks a remainder: the other versions of this name, or without a name, the other clients. */
  isRest: boolean(),
  /** A request can name its client when it is signed, and again in its outcome. So the two are counted apart. */
  signed: COUNT,
  reported: COUNT,
  lastSeen: TIME,
  'tally?': TALLY,
});
export type ClientCounts = Static<typeof CLIENT_COUNTS>;

export interface ClientLimits {
  readonly names: number;
  /** Of all names together. */
  readonly versions: number;
}

/** The list may grow well past the limits before it is cut back to them, so that a newcomer has time to prove busy. */
export const MAX_CLIENT_ROWS = 200;
export const CLIENT_LIMITS: ClientLimits = { names: 64, versions: 50 };

export function findClient(rows: ClientCounts[], name: string | null, version: string | null, isRest: boolean): number {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (row.version === version && row.name === name && row.isRest === isRest) return index;
  }
  return -1;
}

export function mergeClients(a: ClientCounts[], b: ClientCounts[], combine: Combine = sum): ClientCounts[] {
  const merged = [...a];
  for (const row of b) {
    const index = findClient(merged, row.name, row.version, row.isRest);
    if (index < 0) merged.push(row);
    else merged[index] = mergeRows(merged[index], row, combine);
  }
  return merged;
}

/** Keeps the busiest names and versions. A version that is dropped still counts for its name. */
export function trimClients(rows: ClientCounts[], limits: ClientLimits): ClientCounts[] {
  const totals = new Map<string, number>();
  for (const row of rows) if (row.name !== null) totals.set(row.name, (totals.get(row.name) ?? 0) + requestsOf(row));
  const names = new Set(
    [...totals]
      .sort((a, b) => b[1] - a[1])
      .slice(0, limits.names)
      .map(([name]) => name),
  );
  const isKept = ({ name }: ClientCounts): boolean => name !== null && names.has(name);
  const versioned = rows.filter((row) => isKept(row) && row.version !== null);
  const versions = new Set(versioned.sort((a, b) => requestsOf(b) - requestsOf(a)).slice(0, limits.versions));
  const moved = rows.map((row) => {
    const stays = row.name === null || (isKept(row) && (row.version === null || versions.has(row)));
    return stays ? row : { ...row, name: isKept(row) ? row.name : null, version: null, isRest: true };
  });
  return mergeClients([], moved);
}

/** The larger of its two counts, which is never too high. */
export function requestsOf({ signed, reported }: ClientCounts): number {
  return Math.max(signed, reported);
}

function mergeRows(a: ClientCounts, b: ClientCounts, combine: Combine): ClientCounts {
  return {
    name: a.name,
    version: a.version,
    isRest: a.isRest,
    signed: combine(a.signed, b.signed),
    reported: combine(a.reported, b.reported),
    lastSeen: Math.max(a.lastSeen, b.lastSeen),
    tally: mergeTallies(a.tally, b.tally, combine),
  };
}

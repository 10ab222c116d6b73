// Requests counted by cause and day, and the persisted ids whose text may still arrive.

import { blake3Hex, HEX_DIGEST } from '../../normalizer/index.js';
import { object, type Static, string } from '../../util/json-schema.js';
import { MAX_NAME_LENGTH } from './operation.js';
import { COUNT, type Combine, DAY_MS, TIME } from './tally.js';

/** The requests of one cause on the day of `lastSeen`. causes.ts lists the causes. */
export const DAILY_COUNT = object({
  cause: string({ pattern: '^[A-Za-z]{1,40}$' }),
  /** The error that their caller got, `-` for none, or empty if no outcome can refer to them. */
  code: string({ pattern: '^(?:[A-Za-z]{0,40}|-)$' }),
  count: COUNT,
  lastSeen: TIME,
});
export type DailyCount = Static<typeof DAILY_COUNT>;

export function countKey({ cause, code, lastSeen }: Omit<DailyCount, 'count'>): string {
  return `${cause} ${code} ${Math.floor(lastSeen / DAY_MS)}`;
}

export function mergeCounts(a: DailyCount, b: DailyCount, combine: Combine): DailyCount {
  return { ...a, count: combine(a.count, b.count), lastSeen: Math.max(a.lastSeen, b.lastSeen) };
}

/**
 * The requests for an unknown id stop counting when that id is signed, on any replica. Otherwise the first handshake of
 * every automatic persisted query would leave the evidence incomplete.
 */
export const PERSISTED_ID = object({
  /** See `idKey`. */
  key: string({ pattern: `^[0-9a-f]{64}:(?:\\w{0,${MAX_NAME_LENGTH}}|\\*)$` }),
  /** The requests that had only this id while it was unknown, and the time of the latest. */
  count: COUNT,
  lastSeen: TIME,
  /** When a request with this id was last signed. It is left out if none was. */
  'signedAt?': TIME,
});
export type PersistedId = Static<typeof PERSISTED_ID>;

/** Replicas' clocks may differ by this much. */
const CLOCK_SLACK_MS = 10_000;

/** An id is a caller's text, and is saved and shared. So one that is not a hash already is hashed. */
export function idKey(id: string, operationName: string): string {
  const name = operationName.length > MAX_NAME_LENGTH ? '*' : operationName;
  return `${HEX_DIGEST.test(id) ? id : blake3Hex(Buffer.from(id))}:${name}`;
}

export function mergeIds(a: PersistedId, b: PersistedId, combine: Combine): PersistedId {
  const signedAt = Math.max(a.signedAt ?? -1, b.signedAt ?? -1);
  const lastSeen = Math.max(a.lastSeen, b.lastSeen);
  return { key: a.key, count: combine(a.count, b.count), lastSeen, signedAt: signedAt < 0 ? undefined : signedAt };
}

/**
 * Whether the id was signed after these requests, so that its operation's `lastSeen` covers them. A document's only
 * operation is recorded with no name, and stands for every name.
 */
export function isResolved({ key, lastSeen, signedAt }: PersistedId, ids: ReadonlyMap<string, PersistedId>): boolean {
  const times = [signedAt, ids.get(key.slice(0, key.indexOf(':') + 1))?.signedAt];
  return times.some((time) => time !== undefined && (time === 0 || time >= lastSeen - CLOCK_SLACK_MS));
}

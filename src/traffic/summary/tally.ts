// How requests ended, as figures that add up. To add a statistic, give it a field and a rule here, and a description in
// answers/figures.ts. A new field must be optional, because stored tallies lack it.

import { integer, number, object, type Static } from '../../util/json-schema.js';

export const COUNT = integer({ minimum: 0, maximum: 8e15 });
/** In milliseconds since 1970, or 0 if it is not known. */
export const TIME: typeof COUNT = { ...COUNT };
export const DAY_MS = 86_400_000;

export const TALLY = object({
  /** The records that say whether the request failed, which is what `failures` is a share of. */
  outcomes: COUNT,
  failures: COUNT,
  /** The records that have a duration. */
  timed: COUNT,
  totalMs: number({ minimum: 0 }),
  /** The records of an item in a batch of several, whose time and GraphQL errors belong to no single operation. */
  batched: COUNT,
});
export type Tally = Static<typeof TALLY>;

/** What a log record says about how a request ended. Each part is undefined if the record does not say. */
export interface Outcome {
  readonly durationMs?: number | undefined;
  readonly isFailure?: boolean | undefined;
  readonly isBatched?: boolean | undefined;
}

/**
 * How two counts are merged. They are added if they are of different requests. If one may include the other, `Math.max`
 * is used, so that a count is never too high.
 */
export type Combine = (a: number, b: number) => number;
export const sum: Combine = (a, b) => a + b;

export function emptyTally(): Tally {
  return { outcomes: 0, failures: 0, timed: 0, totalMs: 0, batched: 0 };
}

export function addOutcome(tally: Tally, { durationMs, isFailure, isBatched }: Outcome): void {
  if (isFailure !== undefined) tally.outcomes++;
  if (isFailure) tally.failures++;
  if (isBatched) tally.batched++;
  if (durationMs === undefined) return;
  tally.timed++;
  tally.totalMs += durationMs;
}

export function mergeTallies(a: Tally | undefined, b: Tally | undefined, combine = sum): Tally | undefined {
  if (!a || !b) return a ?? b;
  return {
    outcomes: combine(a.outcomes, b.outcomes),
    failures: combine(a.failures, b.failures),
    timed: combine(a.timed, b.timed),
    totalMs: combine(a.totalMs, b.totalMs),
    batched: combine(a.batched, b.batched),
  };
}

export function roundedMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}

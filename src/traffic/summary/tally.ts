// How an operation's requests ended: their durations and failures.

import { Timings } from './durations.js';

/** What a log record says about how a request ended. Each part is undefined if the record does not say. */
export interface RequestOutcome {
  readonly durationMs?: number | undefined;
  readonly isFailure?: boolean | undefined;
}

/** Each figure is null if no record gave it. */
export interface OutcomeSummary {
  /** The records that say whether the request failed, which is what `failures` is a share of. */
  readonly outcomes: number | null;
  readonly failures: number | null;
  /** The records that have a duration. */
  readonly timed: number | null;
  readonly totalMs: number | null;
  readonly medianMs: number | null;
  readonly p95Ms: number | null;
  readonly p99Ms: number | null;
}

/** Pairs of a duration in milliseconds and the number of requests that took at most that, but more than the one before. */
export type Histogram = [number, number][];

/** The service keeps the latest minutes (`RecentOutcomes`), and `digest` keeps a whole log (`AllOutcomes`). */
export interface Outcomes {
  /** The memory that counts against the table's limit. */
  readonly bytes: number;
  readonly totalMs: number;
  add(outcome: RequestOutcome): void;
  summary(): OutcomeSummary;
  histogram(): Histogram;
}

export const PERCENTILES = [0.5, 0.95, 0.99];
export const NO_OUTCOMES = summaryOf({ outcomes: 0, failures: 0, timed: 0, totalMs: 0 }, () => []);

/** 0.1, 0.2, 0.5, 1, 2, 5 and so on, up to about two months. */
const HISTOGRAM_BOUNDS = Array.from(
  { length: 33 },
  (_, index) => ([1, 2, 5][index % 3] * 10 ** Math.floor(index / 3)) / 10,
);

export interface OutcomeCounts {
  outcomes: number;
  failures: number;
  timed: number;
  totalMs: number;
}

export function addTo(counts: OutcomeCounts, { durationMs, isFailure }: RequestOutcome): void {
  if (isFailure !== undefined) counts.outcomes++;
  if (isFailure) counts.failures++;
  if (durationMs === undefined) return;
  counts.timed++;
  counts.totalMs += durationMs;
}

export function roundedMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}

export function summaryOf(
  { outcomes, failures, timed, totalMs }: OutcomeCounts,
  percentiles: () => number[],
): OutcomeSummary {
  const [total = null, medianMs = null, p95Ms = null, p99Ms = null] =
    timed > 0 ? [totalMs, ...percentiles()].map(roundedMs) : [];
  return {
    outcomes: outcomes || null,
    failures: outcomes > 0 ? failures : null,
    timed: timed || null,
    totalMs: total,
    medianMs,
    p95Ms,
    p99Ms,
  };
}

/** Takes pairs of a duration and its number of requests. The result has no empty bucket at either end. */
export function histogramOf(durations: Iterable<[number, number]>): Histogram {
  const counts = HISTOGRAM_BOUNDS.map(() => 0);
  for (const [ms, count] of durations) {
    const index = HISTOGRAM_BOUNDS.findIndex((bound) => ms <= bound);
    counts[index < 0 ? counts.length - 1 : index] += count;
  }
  const all = counts.map((count, index): [number, number] => [HISTOGRAM_BOUNDS[index], count]);
  return all.slice(counts.findIndex(Boolean), counts.findLastIndex(Boolean) + 1);
}

export class AllOutcomes implements Outcomes {
  readonly timings = new Timings();
  private readonly counts: OutcomeCounts = { outcomes: 0, failures: 0, timed: 0, totalMs: 0 };

  get bytes(): number {
    return this.timings.bytes;
  }

  get totalMs(): number {
    return this.counts.totalMs;
  }

  add(outcome: RequestOutcome): void {
    addTo(this.counts, outcome);
    if (outcome.durationMs !== undefined) this.timings.add(outcome.durationMs);
  }

  summary(): OutcomeSummary {
    return summaryOf(this.counts, () => this.timings.percentiles(PERCENTILES));
  }

  histogram(): Histogram {
    return histogramOf(this.timings.durations());
  }
}

// A sparse histogram of durations. Its bounds are round numbers, so that it gives exact counts for the coarser bounds
// of Prometheus and of the charts too.

import { array, object, oneOf, type Static } from '../../util/json-schema.js';
import { COUNT, type Combine, sum } from './tally.js';

/** From the finest to the coarsest. A percentile is exact, within 1%, or within 5%. */
const PRECISIONS = ['exact', 'fine', 'coarse'] as const;
export type Precision = (typeof PRECISIONS)[number];

/** An exact histogram turns into a fine one when it has more different values than this. */
const MAX_EXACT_VALUES = 1000;

/** Each bound is at most a tenth above the one before. */
const COARSE_STEPS = [
  11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 23, 25, 27, 28, 30, 33, 36, 39, 42, 46, 50, 55, 60, 65, 70, 77, 84, 92,
  100,
];
const FINE_PARTS = 5;

/** In microseconds, from 0 to over a day. Up to 10, each whole number is a bound. */
const COARSE_BOUNDS = [
  ...Array(11).keys(),
  ...Array.from({ length: 10 }, (_, decade) => COARSE_STEPS.map((step) => step * 10 ** decade)).flat(),
];
const FINE_BOUNDS = [
  ...new Set(
    COARSE_BOUNDS.flatMap((upper, index) => {
      const lower = COARSE_BOUNDS[index - 1] ?? 0;
      return Array.from({ length: FINE_PARTS }, (_, part) =>
        Math.ceil(lower + ((upper - lower) * (part + 1)) / FINE_PARTS),
      );
    }),
  ),
];
const BOUNDS = { exact: undefined, fine: FINE_BOUNDS, coarse: COARSE_BOUNDS };

/** All in microseconds. */
export const DURATIONS = object({
  precision: oneOf(PRECISIONS),
  min: COUNT,
  max: COUNT,
  /** The upper bounds of the buckets that are not empty, in ascending order, and their counts. */
  bounds: array(COUNT, { maxItems: FINE_BOUNDS.length }),
  counts: array(COUNT, { maxItems: FINE_BOUNDS.length }),
});
export type Durations = Static<typeof DURATIONS>;

export function emptyDurations(precision: Precision): Durations {
  return { precision, min: 0, max: 0, bounds: [], counts: [] };
}

export function addDuration(durations: Durations, ms: number): void {
  const { bounds, counts } = durations;
  const value = Math.round(ms * 1000);
  durations.min = bounds.length === 0 ? value : Math.min(durations.min, value);
  durations.max = Math.max(durations.max, value);
  const bound = boundOf(value, durations.precision);
  const index = indexFrom(bounds, bound);
  if (bounds[index] === bound) {
    counts[index]++;
    return;
  }
  bounds.splice(index, 0, bound);
  counts.splice(index, 0, 1);
  if (durations.precision === 'exact' && bounds.length > MAX_EXACT_VALUES)
    Object.assign(durations, coarsened(durations, 'fine'));
}

export function mergeDurations(
  a: Durations | undefined,
  b: Durations | undefined,
  combine: Combine = sum,
): Durations | undefined {
  if (!a || !b) return a ?? b;
  const precision = PRECISIONS[Math.max(PRECISIONS.indexOf(a.precision), PRECISIONS.indexOf(b.precision))];
  const [left, right] = [coarsened(a, precision), coarsened(b, precision)];
  const [bounds, counts] = [left.bounds.slice(), left.counts.slice()];
  for (let inRight = 0, index = 0; inRight < right.bounds.length; inRight++) {
    const bound = right.bounds[inRight];
    while (index < bounds.length && bounds[index] < bound) index++;
    if (bounds[index] === bound) {
      counts[index] = combine(counts[index], right.counts[inRight]);
    } else {
      bounds.splice(index, 0, bound);
      counts.splice(index, 0, right.counts[inRight]);
    }
  }
  const merged = { precision, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), bounds, counts };
  return precision === 'exact' && merged.bounds.length > MAX_EXACT_VALUES ? coarsened(merged, 'fine') : merged;
}

/** The nearest-rank percentile in milliseconds. For 0.95, that is the smallest duration that 95% of all do not exceed. */
export function percentileMs({ precision, min, max, bounds, counts }: Durations, share: number): number {
  let rank = Math.max(1, Math.ceil(share * counts.reduce(sum, 0) - 1e-9));
  let index = 0;
  for (; rank > counts[index]; index++) rank -= counts[index];
  const upper = bounds[index];
  const grid = BOUNDS[precision];
  const lower = grid ? (grid[indexFrom(grid, upper) - 1] ?? -1) + 1 : upper;
  // The harmonic mean has the same relative distance to both ends.
  const middle = lower === upper ? upper : (2 * lower * upper) / (lower + upper);
  return Math.round(Math.min(max, Math.max(min, middle))) / 1000;
}

/** For each limit, the durations above the one before and up to it. One more count has all the longer ones. */
export function countsUpTo({ bounds, counts }: Durations, limitsMs: readonly number[]): number[] {
  const totals: number[] = Array(limitsMs.length + 1).fill(0);
  for (const [index, bound] of bounds.entries()) totals[indexFrom(limitsMs, bound / 1000)] += counts[index];
  return totals;
}

function coarsened(durations: Durations, precision: Precision): Durations {
  if (durations.precision === precision) return durations;
  const counts = new Map<number, number>();
  for (const [index, value] of durations.bounds.entries()) {
    const bound = boundOf(value, precision);
    counts.set(bound, (counts.get(bound) ?? 0) + durations.counts[index]);
  }
  return { ...durations, precision, bounds: [...counts.keys()], counts: [...counts.values()] };
}

function boundOf(value: number, precision: Precision): number {
  const grid = BOUNDS[precision];
  return grid ? grid[Math.min(grid.length - 1, indexFrom(grid, value))] : value;
}

/** The index of the first number that is not below `value`, by binary search. */
function indexFrom(sorted: readonly number[], value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

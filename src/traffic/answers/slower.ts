// Whether an operation has become slower. `digest --since` and the service use this one test.

const SLOWER_FACTOR = 1.2;
const MIN_SAMPLES = 10;
/** In a normal distribution, the 95th percentile is this many standard deviations above the median. */
const P95_DEVIATIONS = 1.645;
/** The standard error of a median is this many times that of a mean. */
const MEDIAN_ERROR_FACTOR = 1.253;
/** Keeps the logarithm of a duration of 0 finite. */
const MIN_MS = 0.01;

/** Chance alone makes a median grow by this many standard errors about once in 200 times. */
const FOR_ONE_COMPARISON = 2.58;
/** The service compares hundreds of operations all day long, so chance must do it far more rarely. */
export const FOR_CONSTANT_WATCH = 4.5;

interface Sample {
  readonly timed?: number | null | undefined;
  readonly count: number;
  readonly medianMs: number | null;
  readonly p95Ms?: number | null | undefined;
}

/**
 * Whether the median grew by over a fifth, and by more than chance explains. Durations are taken as log-normal, with
 * the wider of the two spreads that the reports' percentiles show. A report of version 0.2 does not have `timed`.
 */
export function isSlower(now: Sample, before: Sample, minStandardErrors = FOR_ONE_COMPARISON): boolean {
  const sizes = [now, before].map(({ timed, count }) => timed ?? count);
  if (now.medianMs === null || before.medianMs === null || Math.min(...sizes) < MIN_SAMPLES) return false;
  const logRatio = (a: number, b: number): number => Math.log(Math.max(a, MIN_MS) / Math.max(b, MIN_MS));
  const spreads = [now, before].map(({ medianMs, p95Ms }) => logRatio(p95Ms ?? 0, medianMs ?? 0) / P95_DEVIATIONS);
  const standardError = MEDIAN_ERROR_FACTOR * Math.max(0, ...spreads) * Math.sqrt(1 / sizes[0] + 1 / sizes[1]);
  const growth = logRatio(now.medianMs, before.medianMs);
  return now.medianMs > before.medianMs * SLOWER_FACTOR && growth > minStandardErrors * standardError;
}

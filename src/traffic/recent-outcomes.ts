import {
  addTo,
  type Histogram,
  histogramOf,
  type OutcomeCounts,
  type OutcomeSummary,
  type Outcomes,
  PERCENTILES,
  type RequestOutcome,
  summaryOf,
} from './summary/tally.js';

/** Four periods of four minutes, of which the last is still running. So the figures cover 12 to 16 minutes. */
const PERIODS = 4;
const PERIOD_MS = 4 * 60_000;
/** Each bucket is 9% wider than the one before, so its midpoint is within 4.4% of every duration in it. */
const GROWTH = Math.log(1.09);
const MIN_MS = 0.001;
/** These reach about an hour. */
const BUCKETS = 256;

const MIDPOINTS = Array.from({ length: BUCKETS }, (_, bucket) =>
  bucket === 0 ? 0 : MIN_MS * Math.exp((bucket - 0.5) * GROWTH),
);

interface Period extends OutcomeCounts {
  readonly index: number;
  readonly buckets: Uint32Array;
  minMs: number;
  maxMs: number;
}

/** An operation's outcomes over about the last 15 minutes: a sliding window of histograms with logarithmic buckets. */
export class RecentOutcomes implements Outcomes {
  /** It takes at most 5 KB for each entry. That is not counted, so that outcomes never evict an operation. */
  readonly bytes = 0;
  private periods: Period[] = [];

  constructor(private readonly now: () => number = Date.now) {}

  get totalMs(): number {
    return this.current().reduce((sum, { totalMs }) => sum + totalMs, 0);
  }

  add(outcome: RequestOutcome): void {
    const index = Math.floor(this.now() / PERIOD_MS);
    let period = this.periods.at(-1);
    if (period?.index !== index) {
      period = newPeriod(index);
      this.periods = [...this.current().slice(1 - PERIODS), period];
    }
    addTo(period, outcome);
    const ms = outcome.durationMs;
    if (ms === undefined) return;
    period.buckets[Math.min(BUCKETS - 1, ms < MIN_MS ? 0 : 1 + Math.floor(Math.log(ms / MIN_MS) / GROWTH))]++;
    period.minMs = Math.min(period.minMs, ms);
    period.maxMs = Math.max(period.maxMs, ms);
  }

  summary(): OutcomeSummary {
    const periods = this.current();
    const sumOf = (key: keyof OutcomeCounts): number => periods.reduce((sum, period) => sum + period[key], 0);
    const counts = {
      outcomes: sumOf('outcomes'),
      failures: sumOf('failures'),
      timed: sumOf('timed'),
      totalMs: sumOf('totalMs'),
    };
    return summaryOf(counts, () => {
      const durations = this.durations();
      return PERCENTILES.map((share) => {
        let rank = Math.max(1, Math.ceil(share * counts.timed - 1e-9));
        for (const [ms, count] of durations) {
          rank -= count;
          if (rank <= 0) return ms;
        }
        return 0;
      });
    });
  }

  histogram(): Histogram {
    return histogramOf(this.durations());
  }

  private current(): Period[] {
    const oldest = Math.floor(this.now() / PERIOD_MS) - PERIODS + 1;
    if (this.periods[0]?.index < oldest) this.periods = this.periods.filter(({ index }) => index >= oldest);
    return this.periods;
  }

  /** Each bucket's midpoint with its count, the shortest first. None lies outside the durations that were seen. */
  private durations(): [number, number][] {
    const periods = this.current();
    const minMs = Math.min(...periods.map((period) => period.minMs));
    const maxMs = Math.max(...periods.map((period) => period.maxMs));
    const durations: [number, number][] = [];
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      let count = 0;
      for (const { buckets } of periods) count += buckets[bucket];
      if (count > 0) durations.push([Math.min(maxMs, Math.max(minMs, MIDPOINTS[bucket])), count]);
    }
    return durations;
  }
}

function newPeriod(index: number): Period {
  const counts = { outcomes: 0, failures: 0, timed: 0, totalMs: 0 };
  return { index, ...counts, buckets: new Uint32Array(BUCKETS), minMs: Number.POSITIVE_INFINITY, maxMs: 0 };
}

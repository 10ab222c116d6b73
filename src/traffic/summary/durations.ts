const MAX_EXACT_VALUES = 1000;
/** Each bucket is 2% wider than the one before, so its midpoint is within 1% of every value in it. */
const GROWTH = Math.log(1.02);
const MIN_MS = 0.001;
const BUCKETS = 1400;
/** A number takes 8 bytes, and a growing array has up to half as many spare slots again. */
const BYTES_PER_VALUE = 12;

const bucketOf = (ms: number): number =>
  Math.min(BUCKETS - 1, ms < MIN_MS ? 0 : 1 + Math.floor(Math.log(ms / MIN_MS) / GROWTH));
const middleOf = (bucket: number): number => (bucket === 0 ? 0 : MIN_MS * Math.exp((bucket - 0.5) * GROWTH));

/**
 * Records durations in bounded memory. Up to a thousand are kept exactly; past that, all go into a histogram with
 * logarithmic buckets.
 */
export class Timings {
  count = 0;
  totalMs = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = 0;
  private values: number[] = [];
  private buckets: Float64Array | undefined = undefined;

  get bytes(): number {
    return this.buckets?.byteLength ?? this.values.length * BYTES_PER_VALUE;
  }

  add(ms: number): void {
    this.count++;
    this.totalMs += ms;
    this.min = Math.min(this.min, ms);
    this.max = Math.max(this.max, ms);
    if (!this.buckets && this.values.push(ms) <= MAX_EXACT_VALUES) return;
    this.buckets ??= new Float64Array(BUCKETS);
    for (const value of this.values.length > 0 ? this.values.splice(0) : [ms]) this.buckets[bucketOf(value)]++;
  }

  /** Each duration with its number of occurrences. A bucket stands for all the durations in it. */
  durations(): [number, number][] {
    if (!this.buckets) return this.values.map((ms) => [ms, 1]);
    return Array.from(this.buckets, (count, bucket): [number, number] => [middleOf(bucket), count]).filter(
      ([, count]) => count > 0,
    );
  }

  /**
   * Returns the nearest-rank percentile for each share. For 0.95, that is the smallest duration that 95% of all do not
   * exceed.
   */
  percentiles(shares: number[]): number[] {
    const { buckets, count, min, max } = this;
    const ranks = shares.map((share) => Math.max(1, Math.ceil(share * count - 1e-9)));
    const sorted = Float64Array.from(this.values).sort();
    if (!buckets) return ranks.map((rank) => sorted[rank - 1]);
    return ranks.map((rank) => {
      let bucket = 0;
      for (let seen = buckets[0]; seen < rank; seen += buckets[bucket]) bucket++;
      return Math.min(max, Math.max(min, middleOf(bucket)));
    });
  }
}

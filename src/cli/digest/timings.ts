const MOST_EXACT = 1000;
/** A bucket spans 2%, so its middle is within 1% of all that it holds. */
const GROWTH = Math.log(1.02);
const LEAST_MS = 0.001;
const BUCKETS = 1400;

const bucketOf = (ms: number): number =>
  Math.min(BUCKETS - 1, ms < LEAST_MS ? 0 : 1 + Math.floor(Math.log(ms / LEAST_MS) / GROWTH));
const middleOf = (bucket: number): number => (bucket === 0 ? 0 : LEAST_MS * Math.exp((bucket - 0.5) * GROWTH));

/** Durations in bounded memory: each of the first thousand, and after that a count for each bucket. */
export class Timings {
  count = 0;
  totalMs = 0;
  private least = Number.POSITIVE_INFINITY;
  private most = 0;
  private values: number[] = [];
  private buckets: Float64Array | undefined = undefined;

  get bytes(): number {
    return this.buckets?.byteLength ?? this.values.length * 12;
  }

  add(ms: number): void {
    this.count++;
    this.totalMs += ms;
    this.least = Math.min(this.least, ms);
    this.most = Math.max(this.most, ms);
    if (!this.buckets && this.values.push(ms) <= MOST_EXACT) return;
    this.buckets ??= new Float64Array(BUCKETS);
    for (const value of this.values.length > 0 ? this.values.splice(0) : [ms]) this.buckets[bucketOf(value)]++;
  }

  /** For each share, the least duration that this share of all do not exceed. */
  percentiles(shares: number[]): number[] {
    const { buckets, count, least, most } = this;
    const ranks = shares.map((share) => Math.max(1, Math.ceil(share * count - 1e-9)));
    const sorted = Float64Array.from(this.values).sort();
    if (!buckets) return ranks.map((rank) => sorted[rank - 1]);
    return ranks.map((rank) => {
      let bucket = 0;
      for (let seen = buckets[0]; seen < rank; seen += buckets[bucket]) bucket++;
      return Math.min(most, Math.max(least, middleOf(bucket)));
    });
  }
}

import { LRUCache } from 'lru-cache';
import { mapInTurns } from '../util/turns.js';
import type { Operation } from './summary/operation.js';
import type { OperationTable } from './summary/summary.js';
import type { RequestOutcome } from './summary/tally.js';
import type { OutcomeObserver } from './traffic.js';

const HALF_LIFE_MS = 600_000;
/**
 * Hysteresis: to take a slot, an operation must be clearly busier than the one that holds it. This keeps series from
 * appearing and disappearing between scrapes.
 */
const HOLDER_FACTOR = 1.25;
const HOLDER_BONUS = 2;
const MAX_REMEMBERED = 20_000;

/** The upper bounds of the duration histogram, in seconds. */
export const DURATION_BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export interface Series {
  readonly labels: { signature: string; type: string; name: string };
  count: number;
  /** Undefined until the operation has had an outcome. */
  outcomes?: SeriesOutcomes;
}

export interface SeriesOutcomes {
  /** For each bound, the durations above the one before and up to it. The last count has all the longer ones. */
  readonly buckets: number[];
  seconds: number;
  failures: number;
}

const noOutcomes = (): SeriesOutcomes => ({
  buckets: Array(DURATION_BOUNDS.length + 1).fill(0),
  seconds: 0,
  failures: 0,
});

interface Activity {
  /** The entry's count at the last reading. */
  counted: number;
  /** The entry's request count with exponential decay: it is halved every `HALF_LIFE_MS`. */
  score: number;
}

/**
 * Counters for the operations that were busiest recently, with a fixed number of slots. Each reading adds the requests
 * since the previous one to the series that now hold a slot, and the rest to `other`. So every request is counted once,
 * and no counter goes down.
 */
export class BusiestSeries implements OutcomeObserver {
  /** Each entry's outcomes since the last reading. */
  private unread = new WeakMap<Operation, SeriesOutcomes>();
  private readonly activities = new WeakMap<Operation, Activity>();
  /** Series are remembered, so one that loses its slot and wins it back continues with the same name and count. */
  private readonly known = new LRUCache<string, Series>({ max: MAX_REMEMBERED });
  private holders = new Set<string>();
  private attributed = 0;
  private readAt = Date.now();

  constructor(
    private readonly table: OperationTable,
    private readonly slots: number,
  ) {}

  recordOutcome(entry: Operation, { durationMs, isFailure }: RequestOutcome): void {
    const outcomes = this.unread.get(entry) ?? noOutcomes();
    this.unread.set(entry, outcomes);
    if (isFailure) outcomes.failures++;
    if (durationMs === undefined) return;
    outcomes.buckets[DURATION_BOUNDS.findLastIndex((bound) => durationMs / 1000 > bound) + 1]++;
    outcomes.seconds += durationMs / 1000;
  }

  /** It yields to the event loop. Call it again only after it has resolved. */
  async read(): Promise<Series[]> {
    const decay = 0.5 ** (Math.max(0, Date.now() - this.readAt) / HALF_LIFE_MS);
    this.readAt = Date.now();
    // All counts are taken at one moment. Otherwise `other` could go down at the next reading.
    const { unread, table } = this;
    const { recorded } = table;
    const entries = table.entries.all();
    const counts = entries.map(({ count }) => count);
    this.unread = new WeakMap();
    const candidates = await mapInTurns([...entries.keys()], (index) => {
      const entry = entries[index];
      const { counted, score: before } = this.activities.get(entry) ?? { counted: entry.restoredCount, score: 0 };
      const added = counts[index] - counted;
      const score = before * decay + added;
      this.activities.set(entry, { counted: counts[index], score });
      return { entry, added, claim: this.holders.has(entry.signature) ? score * HOLDER_FACTOR + HOLDER_BONUS : score };
    });
    const busiest = candidates.sort((a, b) => b.claim - a.claim).slice(0, this.slots);
    this.holders = new Set(busiest.map(({ entry }) => entry.signature));
    const series = await mapInTurns(busiest, ({ entry, added }) => this.add(entry, added, unread.get(entry)));
    return [...series, { labels: { signature: 'other', type: '', name: '' }, count: recorded - this.attributed }];
  }

  private add(entry: Operation, count: number, unread: SeriesOutcomes | undefined): Series {
    const { signature, operationType, names } = entry;
    const series: Series = this.known.get(signature) ?? {
      labels: { signature, type: operationType ?? '', name: names[0] ?? '' },
      count: 0,
    };
    this.known.set(signature, series);
    series.count += count;
    this.attributed += count;
    if (!unread) return series;
    series.outcomes ??= noOutcomes();
    series.outcomes.failures += unread.failures;
    series.outcomes.seconds += unread.seconds;
    for (const [index, added] of unread.buckets.entries()) series.outcomes.buckets[index] += added;
    return series;
  }
}

import { LRUCache } from 'lru-cache';
import { forEachInTurns, mapInTurns, sortInTurns } from '../util/turns.js';
import { busiestNames, type Operation } from './summary/operation.js';
import { addOutcome, emptyTally, mergeTallies, type Outcome, type Tally } from './summary/tally.js';

const HALF_LIFE_MS = 600_000;
/**
 * Hysteresis: to take a slot, an operation must be clearly busier than the one that holds it. The same goes for a name.
 * This keeps series from appearing and disappearing between scrapes.
 */
const HOLDER_FACTOR = 1.25;
const HOLDER_BONUS = 2;
const MAX_REMEMBERED = 20_000;

/** The upper bounds of the duration histogram, in seconds. */
export const DURATION_BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

interface Counters {
  count: number;
  /** These two are undefined until the operation has had an outcome. */
  tally?: Tally | undefined;
  /** For each bound, the durations above the one before and up to it. The last count has all the longer ones. */
  buckets?: number[] | undefined;
}

export interface Series extends Counters {
  readonly labels: { signature: string; type: string; name: string };
}

interface Activity extends Pick<Operation, 'signature' | 'operationType' | 'names'> {
  /** What has come since the last reading. */
  unread: Counters;
  /** Its requests with exponential decay: they are halved every `HALF_LIFE_MS`. */
  score: number;
}

/**
 * Counters for the operations that were busiest recently, with a fixed number of slots. Each reading adds the requests
 * since the previous one to the series that now hold a slot, and the rest to `other`. So every request is counted once,
 * and no counter goes down.
 */
export class BusiestSeries {
  private readonly activities = new Map<string, Activity>();
  /** Series are remembered, so one that loses its slot and wins it back continues with the same count. */
  private readonly known = new LRUCache<string, Series>({ max: MAX_REMEMBERED });
  private holders = new Set<string>();
  private total = 0;
  private attributed = 0;
  private readAt = Date.now();

  /** A reading keeps `maxEntries` operations in mind, and twice as many may come until the next. */
  constructor(
    private readonly slots: number,
    private readonly maxEntries: number,
  ) {}

  /** `entry` is undefined for a request that the table has dropped. */
  add(entry: Operation | undefined, requests: number, outcome: Outcome | undefined): void {
    this.total += requests;
    const activity = entry && this.activityOf(entry);
    if (!activity) return;
    const { unread } = activity;
    unread.count += requests;
    if (!outcome) return;
    const durationMs = activity.operationType === 'subscription' ? undefined : outcome.durationMs;
    unread.tally ??= emptyTally();
    unread.buckets ??= Array(DURATION_BOUNDS.length + 1).fill(0);
    addOutcome(unread.tally, { isFailure: outcome.isFailure, durationMs });
    if (durationMs !== undefined)
      unread.buckets[DURATION_BOUNDS.findLastIndex((bound) => durationMs / 1000 > bound) + 1]++;
  }

  /** It yields to the event loop. Call it again only after it has resolved. */
  async read(): Promise<Series[]> {
    const decay = 0.5 ** (Math.max(0, Date.now() - this.readAt) / HALF_LIFE_MS);
    this.readAt = Date.now();
    // All counts are taken at one moment. Otherwise `other` could go down at the next reading.
    const { total } = this;
    const candidates = Array.from(this.activities.values(), (activity) => {
      const { unread, signature } = activity;
      activity.unread = { count: 0 };
      activity.score =
        activity.score * decay + Math.max(unread.count, unread.tally?.outcomes ?? 0, unread.tally?.timed ?? 0);
      return { activity, unread, claim: this.holders.has(signature) ? heldClaim(activity.score) : activity.score };
    });
    const ranked = await sortInTurns(candidates, (a, b) => b.claim - a.claim);
    await forEachInTurns(ranked.slice(Math.max(this.slots, this.maxEntries)), ({ activity }) =>
      this.activities.delete(activity.signature),
    );
    const series = await mapInTurns(ranked.slice(0, this.slots), ({ activity, unread }) =>
      this.advance(activity, unread),
    );
    this.holders = new Set(series.map(({ labels }) => labels.signature));
    return [...series, { labels: { signature: 'other', type: '', name: '' }, count: total - this.attributed }];
  }

  private activityOf({ signature, operationType, names }: Operation): Activity | undefined {
    let activity = this.activities.get(signature);
    if (!activity && this.activities.size >= 3 * this.maxEntries) return undefined;
    if (!activity) {
      activity = { signature, operationType, names, unread: { count: 0 }, score: 0 };
      this.activities.set(signature, activity);
    }
    activity.operationType ??= operationType;
    if (names.length > 0) activity.names = names;
    return activity;
  }

  private advance(activity: Activity, unread: Counters): Series {
    const { signature, operationType, names } = activity;
    const before = this.known.get(signature);
    const [busiest] = busiestNames(activity, 1);
    const held = before?.labels.name;
    const heldCount = names.find(({ name }) => name === held)?.count ?? 0;
    const name = held && (busiest?.count ?? 0) <= heldClaim(heldCount) ? held : (busiest?.name ?? '');
    const series: Series = {
      labels: { signature, type: operationType ?? '', name },
      count: (before?.count ?? 0) + unread.count,
      tally: mergeTallies(before?.tally, unread.tally),
      buckets: unread.buckets?.map((added, index) => added + (before?.buckets?.[index] ?? 0)) ?? before?.buckets,
    };
    this.known.set(signature, series);
    this.attributed += unread.count;
    return series;
  }
}

function heldClaim(count: number): number {
  return count * HOLDER_FACTOR + HOLDER_BONUS;
}

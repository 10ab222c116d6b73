import { LRUCache } from 'lru-cache';
import type { Operation } from './operation.js';
import type { OperationTable } from './table.js';

const HALF_LIFE_MS = 600_000;
/**
 * Hysteresis: to take a slot, an operation must be clearly busier than the one that holds it. This keeps series from
 * appearing and disappearing between scrapes.
 */
const HOLDER_FACTOR = 1.25;
const HOLDER_BONUS = 2;
const MAX_REMEMBERED = 20_000;

export interface Series {
  readonly labels: { signature: string; type: string; name: string };
  count: number;
}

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
export class BusiestSeries {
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

  read(): Series[] {
    const decay = 0.5 ** (Math.max(0, Date.now() - this.readAt) / HALF_LIFE_MS);
    this.readAt = Date.now();
    const candidates = this.table.entries.all().map((entry) => {
      const { counted, score: before } = this.activities.get(entry) ?? { counted: entry.restoredCount, score: 0 };
      const added = entry.count - counted;
      const score = before * decay + added;
      this.activities.set(entry, { counted: entry.count, score });
      return { entry, added, claim: this.holders.has(entry.signature) ? score * HOLDER_FACTOR + HOLDER_BONUS : score };
    });
    const busiest = candidates.sort((a, b) => b.claim - a.claim).slice(0, this.slots);
    this.holders = new Set(busiest.map(({ entry }) => entry.signature));
    const series = busiest.map(({ entry, added }) => this.add(entry, added));
    return [
      ...series,
      { labels: { signature: 'other', type: '', name: '' }, count: this.table.recorded - this.attributed },
    ];
  }

  private add({ signature, operationType, names }: Operation, count: number): Series {
    const series = this.known.get(signature) ?? {
      labels: { signature, type: operationType ?? '', name: names[0] ?? '' },
      count: 0,
    };
    this.known.set(signature, series);
    series.count += count;
    this.attributed += count;
    return series;
  }
}

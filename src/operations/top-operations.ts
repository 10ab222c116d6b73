import type { Operation, Sighting } from './operation.js';

const TURNED_AWAY_PLACES = 2 ** 17;

const rankOf = ({ count, credit }: Operation): number => count + credit;

/**
 * The busiest operations, bounded in number and bytes. While there is room, each gets in. After that one gets in at its
 * second sight, so one-offs push out nothing, and takes the place of the least busy. It inherits that one's rank, but
 * not its count: so it is not the next to go for being new, and no count is too high.
 */
export class Table<Entry extends Operation, Seen extends Sighting = Sighting> {
  total = 0;
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;
  private isFull = false;
  private floor = 0;
  private readonly turnedAway = new Int32Array(TURNED_AWAY_PLACES);
  /** With the rank each had. */
  private victims: [Entry, number][] = [];

  constructor(
    readonly maxEntries: number,
    private readonly maxBytes: number,
    private readonly create: (result: Seen) => Entry,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  get(signature: string): Entry | undefined {
    return this.entries.get(signature);
  }

  all(): Entry[] {
    return [...this.entries.values()];
  }

  /** The requests whose fields it does not know. */
  unaccounted(): number {
    let rest = this.total;
    for (const { countWithUsage } of this.entries.values()) rest -= countWithUsage;
    return rest;
  }

  /** Gives the entry that counted it, if one did. */
  note(result: Seen): Entry | undefined {
    this.total++;
    const entry = this.entries.get(result.signature) ?? this.admit(result);
    if (!entry) return undefined;
    const bytesBefore = entry.bytes;
    entry.note(result);
    this.bytes += entry.bytes - bytesBefore;
    while (this.bytes > this.maxBytes && this.size > 1) this.evict();
    return entry;
  }

  private admit(result: Seen): Entry | undefined {
    const hasRoom = !this.isFull && this.size < this.maxEntries;
    if (!hasRoom && (this.maxEntries === 0 || this.isFirstSight(result.signature))) return undefined;
    const entry = this.create(result);
    const fits = (): boolean => this.size < this.maxEntries && this.bytes + entry.bytes <= this.maxBytes;
    if (hasRoom && !fits()) {
      this.isFull = true;
      if (this.isFirstSight(result.signature)) return undefined;
    }
    while (!fits() && this.size > 0) this.evict();
    entry.credit = this.floor;
    this.entries.set(entry.signature, entry);
    this.bytes += entry.bytes;
    return entry;
  }

  private isFirstSight(signature: string): boolean {
    const place = Number.parseInt(signature.slice(0, 6), 16) % TURNED_AWAY_PLACES;
    const mark = Number.parseInt(signature.slice(6, 14), 16) | 1;
    if (this.turnedAway[place] === mark) return false;
    this.turnedAway[place] = mark;
    return true;
  }

  private evict(): void {
    for (;;) {
      if (this.victims.length === 0) this.victims = this.leastBusy();
      const [entry, rank] = this.victims.pop() as [Entry, number];
      if (rankOf(entry) !== rank) continue;
      this.entries.delete(entry.signature);
      this.bytes -= entry.bytes;
      this.floor = rank;
      return;
    }
  }

  /** All at the lowest rank, oldest last. They go one by one, so the search is rare. */
  private leastBusy(): [Entry, number][] {
    let least = Number.POSITIVE_INFINITY;
    for (const entry of this.entries.values()) least = Math.min(least, rankOf(entry));
    const victims = this.all().filter((entry) => rankOf(entry) === least);
    return victims.reverse().map((entry) => [entry, least]);
  }
}

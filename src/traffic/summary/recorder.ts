import { Doorkeeper } from '../../util/doorkeeper.js';
import { type Observation, type Occurrence, Operation } from './operation.js';

/** Entries whose priority is within this factor of the lowest are evicted without another search. */
const CANDIDATE_FACTOR = 1.1;

export interface TopOptions {
  readonly maxEntries: number;
  readonly maxBytes: number;
  /** Whether an operation's weight is its total time instead of its count. */
  readonly keepsByTime: boolean;
  onEvict(entry: Operation): void;
}

/**
 * The busiest operations, bounded in number and in bytes.
 *
 * While there is room, every operation gets an entry. After that, an operation must occur twice to get one, so one-off
 * operations evict nothing. Eviction is Space-Saving: a new entry replaces the one with the lowest priority and inherits
 * that priority, so that it is not the next to go. Its count starts at zero, so every count is a lower bound.
 * When the table keeps by time, one request is enough if it alone outweighs the last entry that was evicted.
 */
export class TopOperations {
  private readonly entries = new Map<string, Operation>();
  private bytes = 0;
  private isOutOfBytes = false;
  private hasDropped = false;
  private lastEvictedPriority = 0;
  /** Made when the table first fills, because it takes half a megabyte. */
  private doorkeeper: Doorkeeper | undefined;
  /** The entries with the lowest priority at the last search, the oldest last, and that priority. */
  private evictionCandidates: [Operation, number][] = [];

  constructor(private readonly options: TopOptions) {}

  get maxEntries(): number {
    return this.options.maxEntries;
  }

  get size(): number {
    return this.entries.size;
  }

  get(signature: string): Operation | undefined {
    return this.entries.get(signature);
  }

  all(): Operation[] {
    return [...this.entries.values()];
  }

  /** Returns the entry that counted the request, if one did. */
  record(observation: Observation, occurrence: Occurrence): Operation | undefined {
    const entry = this.entries.get(observation.signature);
    if (!entry) return this.admit(observation, occurrence);
    const bytesBefore = entry.bytes;
    entry.record(observation, occurrence);
    this.bytes += entry.bytes - bytesBefore;
    while (this.bytes > this.options.maxBytes && this.size > 1) this.evict();
    return entry;
  }

  /** Adds an entry if there is room for it without an eviction. Returns whether there was. */
  insert(entry: Operation): boolean {
    if (!this.fits(entry) || this.entries.has(entry.signature)) return false;
    this.entries.set(entry.signature, entry);
    this.bytes += entry.bytes;
    return true;
  }

  delete(entry: Operation): void {
    this.remove(entry);
    this.isOutOfBytes = false;
  }

  private remove(entry: Operation): void {
    this.entries.delete(entry.signature);
    this.bytes -= entry.bytes;
  }

  private fits(entry: Operation): boolean {
    return this.size < this.maxEntries && this.bytes + entry.bytes <= this.options.maxBytes;
  }

  private admit(observation: Observation, occurrence: Occurrence): Operation | undefined {
    const hasRoom = !this.isOutOfBytes && this.size < this.maxEntries;
    if (!hasRoom && this.turnsAway(observation, occurrence)) return undefined;
    const entry = new Operation(observation.signature, observation.algorithm);
    entry.record(observation, occurrence);
    entry.isPartial = this.hasDropped;
    if (hasRoom && !this.fits(entry)) {
      this.isOutOfBytes = true;
      if (this.turnsAway(observation, occurrence)) return undefined;
    }
    while (!this.fits(entry) && this.size > 0) this.evict();
    entry.inheritedPriority = this.lastEvictedPriority;
    return this.insert(entry) ? entry : undefined;
  }

  private turnsAway({ signature }: Observation, { outcome }: Occurrence): boolean {
    if (this.maxEntries === 0) return true;
    if (this.options.keepsByTime && (outcome?.durationMs ?? 0) > this.lastEvictedPriority) return false;
    this.doorkeeper ??= new Doorkeeper(17);
    const isFirst = this.doorkeeper.isFirstOccurrence(Number.parseInt(signature.slice(0, 8), 16));
    this.hasDropped ||= isFirst;
    return isFirst;
  }

  private priorityOf({ count, outcomes, inheritedPriority }: Operation): number {
    return (this.options.keepsByTime ? (outcomes?.totalMs ?? 0) : count) + inheritedPriority;
  }

  private evict(): void {
    for (;;) {
      if (this.evictionCandidates.length === 0) this.evictionCandidates = this.findLowestPriority();
      const [entry, priority] = this.evictionCandidates.pop() as [Operation, number];
      // It has had a request or has expired since the search.
      if (this.priorityOf(entry) !== priority || this.entries.get(entry.signature) !== entry) continue;
      this.remove(entry);
      this.options.onEvict(entry);
      this.hasDropped = true;
      this.lastEvictedPriority = priority;
      return;
    }
  }

  /** This reads the whole table, but it finds many entries at once and so is rarely needed. */
  private findLowestPriority(): [Operation, number][] {
    const all = this.all().map((entry): [Operation, number] => [entry, this.priorityOf(entry)]);
    const lowest = all.reduce((least, [, priority]) => Math.min(least, priority), Number.POSITIVE_INFINITY);
    const candidates = all.filter(([, priority]) => priority <= lowest * CANDIDATE_FACTOR);
    return candidates.sort((a, b) => a[1] - b[1]).reverse();
  }
}

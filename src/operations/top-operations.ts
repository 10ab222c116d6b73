import { Doorkeeper } from '../util/doorkeeper.js';
import type { Observation, Operation } from './operation.js';

const priorityOf = ({ count, inheritedPriority }: Operation): number => count + inheritedPriority;

/**
 * The busiest operations, bounded in number and in bytes.
 *
 * While there is room, every operation gets an entry. After that, an operation must occur twice to get one, so one-off
 * operations evict nothing. Eviction is Space-Saving: a new entry replaces the one with the lowest priority and inherits
 * that priority, so that it is not the next to go. Its count starts at zero, so every count is a lower bound.
 */
export class TopOperations<Entry extends Operation, Seen extends Observation = Observation> {
  total = 0;
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;
  private isOutOfBytes = false;
  private lastEvictedPriority = 0;
  private readonly doorkeeper = new Doorkeeper(17);
  /** The entries with the lowest priority at the last search, the oldest last, and that priority. */
  private evictionCandidates: [Entry, number][] = [];

  constructor(
    readonly maxEntries: number,
    private readonly maxBytes: number,
    private readonly createEntry: (first: Seen) => Entry,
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

  /** The number of requests whose fields the table does not know. */
  unaccounted(): number {
    let rest = this.total;
    for (const { countWithUsage } of this.entries.values()) rest -= countWithUsage;
    return rest;
  }

  /** Returns the entry that counted the request, if one did. */
  record(observation: Seen): Entry | undefined {
    this.total++;
    const entry = this.entries.get(observation.signature) ?? this.admit(observation);
    if (!entry) return undefined;
    const bytesBefore = entry.bytes;
    entry.record(observation);
    this.bytes += entry.bytes - bytesBefore;
    while (this.bytes > this.maxBytes && this.size > 1) this.evict();
    return entry;
  }

  private admit(observation: Seen): Entry | undefined {
    const hasRoom = !this.isOutOfBytes && this.size < this.maxEntries;
    if (!hasRoom && (this.maxEntries === 0 || this.isFirstOccurrence(observation.signature))) return undefined;
    const entry = this.createEntry(observation);
    const fits = (): boolean => this.size < this.maxEntries && this.bytes + entry.bytes <= this.maxBytes;
    if (hasRoom && !fits()) {
      this.isOutOfBytes = true;
      if (this.isFirstOccurrence(observation.signature)) return undefined;
    }
    while (!fits() && this.size > 0) this.evict();
    entry.inheritedPriority = this.lastEvictedPriority;
    this.entries.set(entry.signature, entry);
    this.bytes += entry.bytes;
    return entry;
  }

  private isFirstOccurrence(signature: string): boolean {
    const key = Number.parseInt(signature.slice(0, 8), 16);
    if (this.doorkeeper.has(key)) return false;
    this.doorkeeper.add(key);
    return true;
  }

  private evict(): void {
    for (;;) {
      if (this.evictionCandidates.length === 0) this.evictionCandidates = this.findLowestPriority();
      const [entry, priority] = this.evictionCandidates.pop() as [Entry, number];
      // It has had a request since the search.
      if (priorityOf(entry) !== priority) continue;
      this.entries.delete(entry.signature);
      this.bytes -= entry.bytes;
      this.lastEvictedPriority = priority;
      return;
    }
  }

  /** This reads the whole table, but it finds many entries at once and so is rarely needed. */
  private findLowestPriority(): [Entry, number][] {
    let lowest = Number.POSITIVE_INFINITY;
    for (const entry of this.entries.values()) lowest = Math.min(lowest, priorityOf(entry));
    const candidates = this.all().filter((entry) => priorityOf(entry) === lowest);
    return candidates.reverse().map((entry) => [entry, lowest]);
  }
}

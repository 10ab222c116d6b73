import { Doorkeeper } from '../util/doorkeeper.js';
import { type Observation, Operation } from './operation.js';

const priorityOf = ({ count, inheritedPriority }: Operation): number => count + inheritedPriority;

/**
 * The busiest operations, bounded in number and in bytes.
 *
 * While there is room, every operation gets an entry. After that, an operation must occur twice to get one, so one-off
 * operations evict nothing. Eviction is Space-Saving: a new entry replaces the one with the lowest priority and inherits
 * that priority, so that it is not the next to go. Its count starts at zero, so every count is a lower bound.
 */
export class TopOperations {
  private readonly entries = new Map<string, Operation>();
  private bytes = 0;
  private isOutOfBytes = false;
  private lastEvictedPriority = 0;
  /** Made when the table first fills, because it takes half a megabyte. */
  private doorkeeper: Doorkeeper | undefined;
  /** The entries with the lowest priority at the last search, the oldest last, and that priority. */
  private evictionCandidates: [Operation, number][] = [];

  constructor(
    readonly maxEntries: number,
    private readonly maxBytes: number,
    private readonly onEvict: (entry: Operation) => void,
  ) {}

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
  record(observation: Observation, time: number, durationMs?: number): Operation | undefined {
    const entry = this.entries.get(observation.signature);
    if (!entry) return this.admit(observation, time, durationMs);
    const bytesBefore = entry.bytes;
    entry.record(observation, time, durationMs);
    this.bytes += entry.bytes - bytesBefore;
    while (this.bytes > this.maxBytes && this.size > 1) this.evict();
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
    return this.size < this.maxEntries && this.bytes + entry.bytes <= this.maxBytes;
  }

  private admit(observation: Observation, time: number, durationMs: number | undefined): Operation | undefined {
    const hasRoom = !this.isOutOfBytes && this.size < this.maxEntries;
    if (!hasRoom && (this.maxEntries === 0 || this.isFirstOccurrence(observation.signature))) return undefined;
    const entry = new Operation(observation.signature, observation.algorithm);
    entry.record(observation, time, durationMs);
    if (hasRoom && !this.fits(entry)) {
      this.isOutOfBytes = true;
      if (this.isFirstOccurrence(observation.signature)) return undefined;
    }
    while (!this.fits(entry) && this.size > 0) this.evict();
    entry.inheritedPriority = this.lastEvictedPriority;
    return this.insert(entry) ? entry : undefined;
  }

  private isFirstOccurrence(signature: string): boolean {
    const key = Number.parseInt(signature.slice(0, 8), 16);
    this.doorkeeper ??= new Doorkeeper(17);
    if (this.doorkeeper.has(key)) return false;
    this.doorkeeper.add(key);
    return true;
  }

  private evict(): void {
    for (;;) {
      if (this.evictionCandidates.length === 0) this.evictionCandidates = this.findLowestPriority();
      const [entry, priority] = this.evictionCandidates.pop() as [Operation, number];
      // It has had a request or has expired since the search.
      if (priorityOf(entry) !== priority || this.entries.get(entry.signature) !== entry) continue;
      this.remove(entry);
      this.onEvict(entry);
      this.lastEvictedPriority = priority;
      return;
    }
  }

  /** This reads the whole table, but it finds many entries at once and so is rarely needed. */
  private findLowestPriority(): [Operation, number][] {
    let lowest = Number.POSITIVE_INFINITY;
    for (const entry of this.entries.values()) lowest = Math.min(lowest, priorityOf(entry));
    const candidates = this.all().filter((entry) => priorityOf(entry) === lowest);
    return candidates.reverse().map((entry) => [entry, lowest]);
  }
}

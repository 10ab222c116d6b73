import { crc32 } from 'node:zlib';
import { type Client, MAX_CLIENT_TEXT_LENGTH } from '../../core/request/client.js';
import { Doorkeeper } from '../../util/doorkeeper.js';
import { detached } from '../../util/heap.js';
import { integer, nullable, object, string } from '../../util/json-schema.js';
import type { ClientRow } from '../answers/client-totals.js';

export const MAX_CLIENTS = 20;

/**
 * A request can name its client twice: when it is signed, and in the record of its outcome. The two are counted apart
 * and the larger count is shown, so that it is never too high.
 */
export interface StoredClient extends Client {
  signed: number;
  reported: number;
  /** In milliseconds since 1970, or 0 if it is not known. */
  lastSeen: number;
}

const TEXT = string({ maxLength: MAX_CLIENT_TEXT_LENGTH });
const COUNT = integer({ minimum: 0, maximum: 8e15 });
export const STORED_CLIENT = object({
  name: TEXT,
  version: nullable(TEXT),
  signed: COUNT,
  reported: COUNT,
  lastSeen: COUNT,
});

interface Slot extends StoredClient {
  inheritedPriority: number;
}

const countOf = ({ signed, reported }: StoredClient): number => Math.max(signed, reported);
const priorityOf = (slot: Slot): number => countOf(slot) + slot.inheritedPriority;

/** One for all operations, made when the first of them has no free slot. */
let doorkeeper: Doorkeeper | undefined;

/**
 * The busiest clients of one operation. It works like `TopOperations`: once the slots are full, a client must occur
 * twice to replace the least busy one. So a flood of one-off names evicts nothing.
 */
export class Clients {
  private slots: Slot[];

  constructor(
    private readonly signature: string,
    stored: StoredClient[] = [],
  ) {
    this.slots = stored.map((client) => ({ ...copyOf(client), inheritedPriority: 0 }));
  }

  add(client: Client, source: 'signed' | 'reported', time: number): void {
    // A log may have only the name of a client whose version was seen at signing. That is not another client.
    if (
      source === 'reported' &&
      client.version === null &&
      this.slots.some(({ name, version, signed }) => name === client.name && version !== null && signed > 0)
    )
      return;
    const slot =
      this.slots.find(({ name, version }) => name === client.name && version === client.version) ?? this.admit(client);
    if (!slot) return;
    slot[source]++;
    slot.lastSeen = Math.max(slot.lastSeen, time);
  }

  has(name: string): boolean {
    return this.slots.some((slot) => slot.name === name);
  }

  expire(cutoff: number): void {
    this.slots = this.slots.filter(({ lastSeen }) => lastSeen >= cutoff);
  }

  /** The busiest first. An outcome can be sent twice, so no count may exceed the operation's own `requests`. */
  rows(requests: number): ClientRow[] {
    const rows = this.slots.map((slot) => {
      const lastSeen = slot.lastSeen === 0 ? null : new Date(slot.lastSeen).toISOString();
      return { name: slot.name, version: slot.version, count: Math.min(requests, countOf(slot)), lastSeen };
    });
    return rows.sort((a, b) => b.count - a.count);
  }

  toStored(): StoredClient[] {
    return this.slots.map(copyOf);
  }

  private admit({ name, version }: Client): Slot | undefined {
    let inheritedPriority = 0;
    if (this.slots.length >= MAX_CLIENTS) {
      doorkeeper ??= new Doorkeeper(16);
      if (doorkeeper.isFirstOccurrence(crc32(`${this.signature}${name}\n${version}`))) return undefined;
      const lowest = this.slots.reduce((a, b) => (priorityOf(b) < priorityOf(a) ? b : a));
      this.slots.splice(this.slots.indexOf(lowest), 1);
      inheritedPriority = priorityOf(lowest);
    }
    const slot = {
      name: detached(name),
      version: version && detached(version),
      signed: 0,
      reported: 0,
      lastSeen: 0,
      inheritedPriority,
    };
    this.slots.push(slot);
    return slot;
  }
}

function copyOf({ name, version, signed, reported, lastSeen }: StoredClient): StoredClient {
  return { name, version, signed, reported, lastSeen };
}

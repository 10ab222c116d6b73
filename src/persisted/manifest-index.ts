// An index of persisted documents that lies wholly in shared memory, so that more threads need no more copies of it.

import { crc32 } from 'node:zlib';
import { bareId } from '../core/request/fields.js';
import type { PersistedDocument, PersistedKey, PersistedStore } from '../core/signing/persisted-lookup.js';
import { forEachInTurns } from '../util/turns.js';
import type { PackedManifest } from './manifests.worker.js';

/** An entry is its manifest, the start and end of its key, and the start and end of its document. */
const ENTRY_LENGTH = 5;
const HIVE_ID = /^[^~]+~[^~]+~([^~]+)$/;

/** Sending this to a thread copies nothing. */
export interface ManifestIndexData {
  /** The number of documents that can be looked up. */
  size: number;
  readonly documents: SharedArrayBuffer[];
  readonly keys: SharedArrayBuffer;
  readonly entries: Uint32Array;
  /** A hash table with linear probing. A slot holds an entry's number plus one, or 0 while it is free. */
  readonly slots: Uint32Array;
}

export class ManifestIndex implements PersistedStore {
  static readonly EMPTY = ManifestIndex.withRoomFor([], 0, 0);
  private readonly keys: Buffer;
  private readonly documents: Buffer[];

  constructor(readonly data: ManifestIndexData) {
    this.keys = Buffer.from(data.keys);
    this.documents = data.documents.map((bytes) => Buffer.from(bytes));
  }

  /** Of two entries with one id and client, the later wins. This yields to the event loop now and then. */
  static async of(manifests: PackedManifest[]): Promise<ManifestIndex> {
    let [count, keyBytes] = [0, 0];
    await forEachKey(manifests, (key) => {
      count++;
      keyBytes += Buffer.byteLength(key);
    });
    const index = ManifestIndex.withRoomFor(manifests, count, keyBytes);
    const { data } = index;
    [count, keyBytes] = [0, 0];
    await forEachKey(manifests, (key, manifest, position, isSecondKey) => {
      const { offsets } = manifests[manifest];
      const keyEnd = keyBytes + index.keys.write(key, keyBytes);
      data.entries.set([manifest, keyBytes, keyEnd, offsets[position], offsets[position + 1]], ENTRY_LENGTH * count);
      const slot = index.slotOf(key);
      if (data.slots[slot] === 0 && !isSecondKey) data.size++;
      data.slots[slot] = ++count;
      keyBytes = keyEnd;
    });
    return index;
  }

  private static withRoomFor(manifests: PackedManifest[], keyCount: number, keyBytes: number): ManifestIndex {
    const numbers = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));
    return new ManifestIndex({
      size: 0,
      documents: manifests.map(({ bytes }) => bytes),
      keys: new SharedArrayBuffer(keyBytes),
      entries: numbers(ENTRY_LENGTH * keyCount),
      slots: numbers(2 * keyCount + 1),
    });
  }

  get size(): number {
    return this.data.size;
  }

  get bytes(): number {
    return this.documents.reduce((sum, { length }) => sum + length, this.keys.length + this.data.entries.byteLength);
  }

  /** Whether any client has an entry for the id. */
  has(id: string): boolean {
    return this.listedId(id) !== undefined;
  }

  find({ id: sent, clientName }: Pick<PersistedKey, 'id' | 'clientName'>): PersistedDocument | undefined {
    const id = this.listedId(sent);
    if (id === undefined) return undefined;
    const own = clientName === undefined ? undefined : this.documentAt(clientEntryKey(id, clientName));
    const document = own ?? this.documentAt(id) ?? this.commonDocument(id);
    return document === undefined ? undefined : { source: 'manifest', document };
  }

  /** Hive's clients send `app~version~hash`, while its manifest has only the hash. */
  private listedId(id: string): string | undefined {
    if (this.size === 0 || id.startsWith('\0')) return undefined;
    if (this.entryAt(id) >= 0 || this.entryAt(clientEntryKey(id, 0)) >= 0) return id;
    const hash = HIVE_ID.exec(id)?.[1];
    return hash === undefined ? undefined : this.listedId(bareId(hash));
  }

  /** A log often does not name the client. That does no harm when all clients have the same text. */
  private commonDocument(id: string): string | undefined {
    const first = this.documentAt(clientEntryKey(id, 0));
    for (let number = 1; ; number++) {
      const other = this.documentAt(clientEntryKey(id, number));
      if (other !== first || other === undefined) return other === undefined ? first : undefined;
    }
  }

  private documentAt(key: string): string | undefined {
    const { entries } = this.data;
    const at = this.entryAt(key);
    return at < 0 ? undefined : this.documents[entries[at]].toString('utf8', entries[at + 3], entries[at + 4]);
  }

  private entryAt(key: string): number {
    return ENTRY_LENGTH * (this.data.slots[this.slotOf(key)] - 1);
  }

  /** The slot that holds the key, or the free one where it belongs. */
  private slotOf(key: string): number {
    const { entries, slots } = this.data;
    for (let slot = crc32(key) % slots.length; ; slot = (slot + 1) % slots.length) {
      const at = ENTRY_LENGTH * (slots[slot] - 1);
      if (at < 0 || this.keys.toString('utf8', entries[at + 1], entries[at + 2]) === key) return slot;
    }
  }
}

/** An entry for one client is found by the client's name, and by the client's number among those that have the id. */
function clientEntryKey(id: string, client: string | number): string {
  return `\0${JSON.stringify([id, client])}`;
}

async function forEachKey(
  manifests: PackedManifest[],
  visit: (key: string, manifest: number, position: number, isSecondKey?: true) => void,
): Promise<void> {
  const clientsById = new Map<string, string[]>();
  for (const [manifest, { ids, clientNames }] of manifests.entries()) {
    await forEachInTurns(ids.entries(), ([position, id]) => {
      const client = clientNames.get(position);
      visit(client === undefined ? id : clientEntryKey(id, client), manifest, position);
      if (client === undefined) return;
      const clients = clientsById.get(id) ?? [];
      if (!clients.includes(client)) clients.push(client);
      clientsById.set(id, clients);
      visit(clientEntryKey(id, clients.indexOf(client)), manifest, position, true);
    });
  }
}

// An index of persisted documents that lies wholly in shared memory, so that more threads need no more copies of it.

import { crc32 } from 'node:zlib';
import type { PackedManifest } from '../persisted/manifests.worker.js';
import type { PersistedDocument, PersistedKey, PersistedStore } from '../signing/persisted-lookup.js';

/** An entry is its manifest, the start and end of its id, and the start and end of its document. */
const ENTRY_LENGTH = 5;

/** Sending this to a thread copies nothing. */
export interface SharedManifestData {
  readonly documents: SharedArrayBuffer[];
  readonly ids: SharedArrayBuffer;
  readonly entries: Uint32Array;
  /** A hash table with linear probing. A slot holds an entry's number plus one, or 0 while it is free. */
  readonly slots: Uint32Array;
}

export class SharedManifests implements PersistedStore {
  private readonly ids: Buffer;
  private readonly documents: Buffer[];

  constructor(readonly data: SharedManifestData) {
    this.ids = Buffer.from(data.ids);
    this.documents = data.documents.map((bytes) => Buffer.from(bytes));
  }

  /** Of two entries with one id, the later wins. */
  static of(manifests: PackedManifest[]): SharedManifests {
    const allIds = manifests.flatMap(({ ids }) => ids);
    const numbers = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));
    const index = new SharedManifests({
      documents: manifests.map(({ bytes }) => bytes),
      ids: new SharedArrayBuffer(allIds.reduce((sum, id) => sum + Buffer.byteLength(id), 0)),
      entries: numbers(ENTRY_LENGTH * allIds.length),
      slots: numbers(2 * allIds.length + 1),
    });
    let [count, idStart] = [0, 0];
    for (const [manifest, { ids, offsets }] of manifests.entries()) {
      for (const [position, id] of ids.entries()) {
        const idEnd = idStart + index.ids.write(id, idStart);
        index.data.entries.set(
          [manifest, idStart, idEnd, offsets[position], offsets[position + 1]],
          ENTRY_LENGTH * count,
        );
        index.data.slots[index.slotOf(id)] = ++count;
        idStart = idEnd;
      }
    }
    return index;
  }

  has(id: string): boolean {
    return this.data.slots[this.slotOf(id)] > 0;
  }

  find({ id }: Pick<PersistedKey, 'id'>): PersistedDocument | undefined {
    const { entries, slots } = this.data;
    const at = ENTRY_LENGTH * (slots[this.slotOf(id)] - 1);
    if (at < 0) return undefined;
    return {
      source: 'manifest',
      document: this.documents[entries[at]].toString('utf8', entries[at + 3], entries[at + 4]),
    };
  }

  /** The slot that holds the id, or the free one where it belongs. */
  private slotOf(id: string): number {
    const { entries, slots } = this.data;
    for (let slot = crc32(id) % slots.length; ; slot = (slot + 1) % slots.length) {
      const at = ENTRY_LENGTH * (slots[slot] - 1);
      if (at < 0 || this.ids.toString('utf8', entries[at + 1], entries[at + 2]) === id) return slot;
    }
  }
}

// The worker thread that reads manifests. Parsing a large one takes seconds, which must not delay requests.

import { readFileSync } from 'node:fs';
import { FileError, toFileError } from '../util/files.js';
import { handleCalls } from '../util/worker-thread.js';
import { type BrokenEntry, ManifestError, readManifest } from './manifest-format.js';

/** A manifest whose documents are outside the heap, in memory that all threads can read without a copy. */
export interface PackedManifest {
  readonly ids: string[];
  /** For the entries that are meant for one client, its name by the entry's index. */
  readonly clientNames: Map<number, string>;
  /** The documents in UTF-8, one after another. */
  readonly bytes: SharedArrayBuffer;
  /** The document of `ids[n]` runs from `offsets[n]` to `offsets[n + 1]`. */
  readonly offsets: Float64Array;
  readonly broken: BrokenEntry[];
}

handleCalls((file: string): PackedManifest => {
  try {
    const { entries, broken, hasIds } = readManifest(readFileSync(file), file);
    if (!hasIds) throw new ManifestError("It is genqlient's export, which has no ids. It is for sign and check.");
    const bytes = new SharedArrayBuffer(entries.reduce((sum, { document }) => sum + Buffer.byteLength(document), 0));
    const buffer = Buffer.from(bytes);
    const offsets = new Float64Array(entries.length + 1);
    const clientNames = new Map<number, string>();
    for (const [index, { document, clientName }] of entries.entries()) {
      offsets[index + 1] = offsets[index] + buffer.write(document, offsets[index]);
      if (clientName !== undefined) clientNames.set(index, clientName);
    }
    return { ids: entries.map(({ id }) => id), clientNames, bytes, offsets, broken };
  } catch (error) {
    throw error instanceof ManifestError ? new FileError(file, error.message) : toFileError(file, error);
  }
});

// A thread's program: reads manifests, and packs each so that the event loop takes it over without copying.

import { readFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { explainFileError } from '../util/file-errors.js';
import { type BrokenEntry, ManifestError, readManifest } from './manifest-format.js';

export interface Pack {
  readonly ids: string[];
  /** The documents in UTF-8, one after another. */
  readonly bytes: ArrayBuffer;
  /** Where each starts, and at last where they end. */
  readonly starts: Float64Array;
  readonly broken: BrokenEntry[];
}

/** For each file, its pack or else the reason. */
export type Packs = (Pack | string)[];

function pack(file: string): Pack | string {
  try {
    const { entries, broken } = readManifest(readFileSync(file));
    const bytes = Buffer.allocUnsafeSlow(entries.reduce((sum, { document }) => sum + Buffer.byteLength(document), 0));
    const starts = new Float64Array(entries.length + 1);
    for (const [index, { document }] of entries.entries())
      starts[index + 1] = starts[index] + bytes.write(document, starts[index]);
    return { ids: entries.map(({ id }) => id), bytes: bytes.buffer, starts, broken };
  } catch (error) {
    return error instanceof ManifestError ? error.message : explainFileError(file, error).reason;
  }
}

const packs: Packs = (workerData as string[]).map(pack);
parentPort?.postMessage(
  packs,
  packs.flatMap((one) => (typeof one === 'string' ? [] : [one.bytes])),
);

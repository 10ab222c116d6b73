// Unpacks gzip so that damage loses nothing that came before it.

import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

const OUTPUT_BYTES = 256 * 1024;
/** Steps of these sizes close in on the damage. */
const STEPS = [1024, 1];

export type Chunks = AsyncIterable<Buffer>;

/**
 * zlib drops the output of the step in which it meets damage, and a failed stream drops what it still holds. So after
 * an error the input is unpacked again from `reread`, in ever smaller steps near the damage. The error is then thrown.
 */
export async function* gunzip(packed: Chunks, reread: () => Chunks | Buffer[]): Chunks {
  const stream = createGunzip({ chunkSize: OUTPUT_BYTES });
  let delivered = 0;
  try {
    // `pipeline` passes any error on to the last stream, which we read, so the callback has nothing to do.
    for await (const chunk of pipeline(Readable.from(packed, { highWaterMark: 1 }), stream, () => {})) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    let soundBytes: number | undefined = stream.bytesWritten;
    for (const step of STEPS) {
      const found: Buffer[] = [];
      if (soundBytes !== undefined) soundBytes = await recover(reread(), soundBytes, step, delivered, found);
      for (const chunk of found) delivered += chunk.length;
      if (found.length > 0) yield Buffer.concat(found);
    }
    throw error;
  }
}

/** Adds the output after `skipped` bytes to `found`. Returns how much input was sound, or undefined if all was. */
async function recover(
  packed: Chunks | Buffer[],
  soundBytes: number,
  step: number,
  skipped: number,
  found: Buffer[],
): Promise<number | undefined> {
  const stream = createGunzip({ chunkSize: OUTPUT_BYTES });
  let produced = 0;
  let onError = (): void => {};
  stream.on('error', () => onError());
  stream.on('data', (chunk: Buffer) => {
    if (produced + chunk.length > skipped) found.push(chunk.subarray(Math.max(0, skipped - produced)));
    produced += chunk.length;
  });
  const write = (bytes: Buffer): Promise<boolean> =>
    new Promise((resolve) => {
      onError = () => resolve(false);
      stream.write(bytes, (error) => resolve(!error));
    });
  let position = 0;
  for await (const chunk of packed) {
    for (let start = 0; start < chunk.length; ) {
      const piece = chunk.subarray(start, start + Math.max(step, soundBytes - position));
      if (!(await write(piece))) return position;
      start += piece.length;
      position += piece.length;
    }
  }
  await new Promise((resolve) => setImmediate(resolve));
  stream.destroy();
  return undefined;
}

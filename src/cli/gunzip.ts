// Unpacks gzip so that damage loses nothing that came before it. That takes some care, because zlib drops the output of
// the step in which it meets damage, and a failed stream drops what it still holds.

import { pipeline, Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { type Chunks, inPieces } from './chunks.js';

const OUTPUT_BYTES = 256 * 1024;
/** A step's output is held in memory, and can be a thousand times its input. */
const STEP_BYTES = 16 * 1024;

/** Unpacks at full speed. After an error, it reads the file again to get what was dropped, and then throws. */
export async function* gunzipFile(packed: Chunks, reread: () => Chunks): Chunks {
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
    for await (const chunk of gunzipPipe(reread())) {
      if (chunk.length > delivered) yield chunk.subarray(delivered);
      delivered = Math.max(0, delivered - chunk.length);
    }
    throw error;
  }
}

/**
 * For input that cannot be read again. Everything is unpacked twice: `probe` tries each step first, and if it fails,
 * `main` takes that step one byte at a time.
 */
export async function* gunzipPipe(packed: Chunks): Chunks {
  const [probe, main] = [new Inflater(), new Inflater()];
  try {
    for await (const step of inPieces(packed, STEP_BYTES)) {
      const isSound = await probe.write(step).then(Boolean, () => false);
      const size = isSound ? step.length : 1;
      for (let start = 0; start < step.length; start += size)
        yield* await main.write(step.subarray(start, start + size));
    }
    yield* await main.end();
  } finally {
    probe.close();
    main.close();
  }
}

/** Gives the output of each write separately. */
class Inflater {
  private readonly stream = createGunzip({ chunkSize: OUTPUT_BYTES });
  private readonly output: Buffer[] = [];
  private onError: (error: Error) => void = () => {};

  constructor() {
    this.stream.on('data', (chunk: Buffer) => this.output.push(chunk));
    this.stream.on('error', (error) => this.onError(error));
  }

  write(bytes: Buffer): Promise<Buffer[]> {
    return new Promise((resolve, reject) => {
      // zlib does not call back for a write that meets damage.
      this.onError = reject;
      this.stream.write(bytes, (error) => (error ? reject(error) : resolve(this.output.splice(0))));
    });
  }

  async end(): Promise<Buffer[]> {
    await finished(this.stream.end());
    return this.output.splice(0);
  }

  close(): void {
    this.stream.destroy();
  }
}

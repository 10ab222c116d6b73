// Unpacks gzip so that damage loses nothing that came before it. That takes some care, because zlib drops the output of
// the step in which it meets damage, and a failed stream drops what it still holds.

import { pipeline, Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { type Chunks, inPieces, tapped } from './chunks.js';

const OUTPUT_BYTES = 256 * 1024;
/** A step's output is held in memory, and can be a thousand times its input. */
const STEP_BYTES = 32 * 1024;

/** Unpacks at full speed. If that stops before the end of the file, it reads the file again with `gunzipCarefully`. */
export async function* gunzipFile(packed: Chunks, reread: () => Chunks): Chunks {
  const stream = createGunzip({ chunkSize: OUTPUT_BYTES });
  let [readBytes, deliveredBytes] = [0, 0];
  const source = Readable.from(
    tapped(packed, ({ length }) => (readBytes += length)),
    { highWaterMark: 1 },
  );
  try {
    // `pipeline` passes any error on to the last stream, which we read, so the callback has nothing to do.
    for await (const chunk of pipeline(source, stream, () => {})) {
      deliveredBytes += chunk.length;
      yield chunk;
    }
    if (stream.bytesWritten === readBytes) return;
  } catch {
    // The second reading meets the same fault, after it has given what came before.
  }
  let bytesToSkip = deliveredBytes;
  for await (const chunk of gunzipCarefully(reread())) {
    if (chunk.length > bytesToSkip) yield chunk.subarray(bytesToSkip);
    bytesToSkip = Math.max(0, bytesToSkip - chunk.length);
  }
}

/**
 * Reads its input only once, so it suits a pipe. It unpacks everything twice, because zlib's state cannot be copied.
 * `spare` follows one step behind `main`. If a step fails, `spare` takes that step one byte at a time.
 */
export async function* gunzipCarefully(packed: Chunks): Chunks {
  const [main, spare] = [new Inflater(), new Inflater()];
  let spareIsReady: Promise<unknown> = Promise.resolve();
  try {
    for await (const step of inPieces(packed, STEP_BYTES)) {
      const output = await main.write(step).catch((error: Error) => error);
      await spareIsReady;
      if (output instanceof Error) {
        for (let index = 0; index < step.length; index++) yield* await spare.write(step.subarray(index, index + 1));
        throw output;
      }
      spareIsReady = spare.write(step).then(() => undefined);
      yield* output;
    }
    yield* await main.end();
  } finally {
    await spareIsReady;
    main.close();
    spare.close();
  }
}

/** Gives the output of each write separately. */
class Inflater {
  private readonly stream = createGunzip({ chunkSize: OUTPUT_BYTES });
  private readonly output: Buffer[] = [];
  private isAtPadding = false;
  private onError: (error: Error) => void = () => {};

  constructor() {
    this.stream.on('data', (chunk: Buffer) => this.output.push(chunk));
    this.stream.on('error', (error) => this.onError(error));
  }

  async write(bytes: Buffer): Promise<Buffer[]> {
    const takenBefore = this.stream.bytesWritten;
    if (!this.isAtPadding) await this.inflate(bytes);
    // zlib takes a zero after a whole gzip for the start of padding, and would ignore whatever follows.
    const padding = bytes.subarray(this.stream.bytesWritten - takenBefore);
    this.isAtPadding ||= padding.length > 0;
    if (padding.some((byte) => byte !== 0))
      throw Object.assign(new Error('Data follows the padding.'), { code: 'Z_DATA_ERROR' });
    return this.output.splice(0);
  }

  async end(): Promise<Buffer[]> {
    if (!this.isAtPadding) await finished(this.stream.end());
    return this.output.splice(0);
  }

  close(): void {
    this.stream.destroy();
  }

  private inflate(bytes: Buffer): Promise<void> {
    return new Promise((resolve, reject) => {
      // zlib does not call back for a write that meets damage.
      this.onError = reject;
      this.stream.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
  }
}

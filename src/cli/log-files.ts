// A log file as a stream of UTF-8, cut into blocks of whole lines.

import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { lineEnd, MAX_LINE_BYTES } from '../logs/line-reader.js';
import { ByteOrderMark, Char, isByteOrderMark } from '../normalizer/index.js';
import { charsetByStart } from '../request/decode.js';
import { isGzip } from '../request/inflate.js';
import { joinForTransfer } from '../util/buffers.js';

const READ_BYTES = 512 * 1024;
const TELLING_BYTES = 4;

export interface Block {
  /** It has its buffer to itself. */
  readonly bytes: Buffer;
  /** The pieces of a line that is too long to read: its first, and the others. */
  readonly kind: 'lines' | 'overlong' | 'more';
}

type Chunks = AsyncIterable<Buffer>;

/** The first few bytes, and then all the chunks still. */
async function peek(chunks: Chunks): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < TELLING_BYTES) {
    const { value, done } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* all(): Chunks {
    if (start.length > 0) yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

async function* counted(chunks: Chunks, onRead: (bytes: number) => void): Chunks {
  for await (const chunk of chunks) {
    onRead(chunk.length);
    yield chunk;
  }
}

async function* asUtf8(stored: Chunks): Chunks {
  const [magic, raw] = await peek(stored);
  // The last stream fails with any error, so the callback has nothing to do.
  const plain = isGzip(magic)
    ? pipeline(Readable.from(raw, { highWaterMark: 1 }), createGunzip({ chunkSize: READ_BYTES }), () => {})
    : raw;
  const [start, chunks] = await peek(plain);
  const charset = charsetByStart(start) ?? 'utf-8';
  const decoder = charset === 'utf-8' ? undefined : new TextDecoder(charset);
  let skipped = isByteOrderMark(start, 0) ? ByteOrderMark.Length : 0;
  for await (const chunk of chunks) {
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skipped);
    skipped = 0;
  }
}

function blockOf(kind: Block['kind'], parts: Buffer[]): Block {
  return { bytes: joinForTransfer(parts), kind };
}

/** Lines are given as soon as they have come, so a log can be followed. */
export async function* readBlocks(file: string, onRead: (bytes: number) => void): AsyncIterable<Block> {
  const stream = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: READ_BYTES });
  let begun: Buffer[] = [];
  let begunBytes = 0;
  let isOverlong = false;
  for await (let chunk of asUtf8(counted(stream, onRead))) {
    if (isOverlong) {
      const end = lineEnd(chunk, 0, chunk.includes(Char.Return));
      isOverlong = end === chunk.length;
      yield blockOf('more', [chunk.subarray(0, end)]);
      chunk = chunk.subarray(end);
    }
    const whole = Math.max(chunk.lastIndexOf(Char.LineFeed), chunk.lastIndexOf(Char.Return)) + 1;
    if (whole > 0) {
      yield blockOf('lines', [...begun, chunk.subarray(0, whole)]);
      [begun, begunBytes] = [[], 0];
    }
    begun.push(chunk.subarray(whole));
    begunBytes += chunk.length - whole;
    if (begunBytes > MAX_LINE_BYTES) {
      yield blockOf('overlong', begun);
      [begun, begunBytes, isOverlong] = [[], 0, true];
    }
  }
  if (begunBytes > 0) yield blockOf('lines', begun);
}

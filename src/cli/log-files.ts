// Reads a log file as a stream of UTF-8, cut into blocks of whole lines.

import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { lineEnd, MAX_LINE_BYTES } from '../logs/line-reader.js';
import { ByteOrderMark, Char, isByteOrderMark } from '../normalizer/index.js';
import { charsetByStart } from '../request/decode.js';
import { isGzip } from '../request/inflate.js';
import { joinForTransfer } from '../util/buffers.js';

const READ_BYTES = 512 * 1024;
const PEEK_BYTES = 4;

export interface Block {
  /** These bytes share their `ArrayBuffer` with nothing else, so it can be transferred to a worker. */
  readonly bytes: Buffer;
  /** A line that is too long to read comes in pieces: the first is `overlong` and the others are `more`. */
  readonly kind: 'lines' | 'overlong' | 'more';
}

type Chunks = AsyncIterable<Buffer>;

/** Returns the first few bytes of a stream, and a stream that still yields everything, including those bytes. */
async function peek(chunks: Chunks): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < PEEK_BYTES) {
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
  // `pipeline` passes any error on to the last stream, which we read, so the callback has nothing to do.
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

/** Yields lines as soon as they arrive, so that a growing log can be piped in. */
export async function* readBlocks(file: string, onRead: (bytes: number) => void): AsyncIterable<Block> {
  const stream = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: READ_BYTES });
  let partialLine: Buffer[] = [];
  let partialLineBytes = 0;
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
      yield blockOf('lines', [...partialLine, chunk.subarray(0, whole)]);
      [partialLine, partialLineBytes] = [[], 0];
    }
    partialLine.push(chunk.subarray(whole));
    partialLineBytes += chunk.length - whole;
    if (partialLineBytes > MAX_LINE_BYTES) {
      yield blockOf('overlong', partialLine);
      [partialLine, partialLineBytes, isOverlong] = [[], 0, true];
    }
  }
  if (partialLineBytes > 0) yield blockOf('lines', partialLine);
}

// Opens a log file as a stream of UTF-8, whatever its compression and encoding, and tells its format.

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { type Format, formatOf, HEAD_BYTES } from '../logs/format.js';
import { ByteOrderMark, isByteOrderMark } from '../normalizer/index.js';
import { charsetByStart } from '../request/decode.js';
import { isGzip } from '../request/inflate.js';
import { type Chunks, gunzip } from './gunzip.js';

const READ_BYTES = 512 * 1024;
const PEEK_BYTES = 4;
/** A pipe cannot be read twice, so this much of a gzipped one is kept in case it proves damaged. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;
/** A line with a whole JSON object or an HTTP request, which shows at once that a growing log is one of lines. */
const WHOLE_LINE = /^[^"\r\n]*(?:\{"[^"].*\}|"[A-Z]+ \/.*)[ \t]*[\r\n]/m;

export interface OpenLog {
  /** The number of NUL bytes that log rotation left at the start. They are not among the chunks. */
  readonly padding: number;
  readonly head: Buffer;
  readonly format: Format;
  /** All of the text, including the head. */
  readonly chunks: Chunks;
  close(): void;
}

/** Returns the start of a stream, and a stream that still yields everything. An error is left to that stream. */
async function peek(chunks: Chunks, isEnough: (start: Buffer) => boolean): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  let failure: unknown;
  try {
    while (!isEnough(start)) {
      const { value, done } = await iterator.next();
      if (done) break;
      start = Buffer.concat([start, value]);
    }
  } catch (error) {
    failure = error;
  }
  async function* all(): Chunks {
    if (start.length > 0) yield start;
    if (failure) throw failure;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

const hasMagic = (start: Buffer): boolean => start.length >= PEEK_BYTES;

async function* tapped(chunks: Chunks, onChunk: (chunk: Buffer) => void): Chunks {
  for await (const chunk of chunks) {
    onChunk(chunk);
    yield chunk;
  }
}

async function* inPieces(chunks: Chunks, maxBytes: number): Chunks {
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += maxBytes) yield chunk.subarray(start, start + maxBytes);
  }
}

export function isRegularFile(file: string): Promise<boolean> {
  return stat(file).then(
    (stats) => file !== '-' && stats.isFile(),
    () => false,
  );
}

async function unpacked(file: string, stored: Chunks): Promise<Chunks> {
  const [magic, raw] = await peek(stored, hasMagic);
  if (!isGzip(magic)) return raw;
  if (await isRegularFile(file)) return gunzip(raw, () => createReadStream(file, { highWaterMark: READ_BYTES }));
  const kept: Buffer[] = [];
  let size = 0;
  const keep = (chunk: Buffer): void => {
    size += chunk.length;
    if (size <= MAX_KEPT_BYTES) kept.push(chunk);
    else kept.length = 0;
  };
  return gunzip(tapped(raw, keep), () => kept);
}

async function* withoutPadding(chunks: Chunks, onPadding: (bytes: number) => void): Chunks {
  let isPadding = true;
  for await (const chunk of chunks) {
    let start = 0;
    while (isPadding && chunk[start] === 0) start++;
    onPadding(start);
    isPadding &&= start === chunk.length;
    if (!isPadding) yield chunk.subarray(start);
  }
}

async function* asUtf8(plain: Chunks, onPadding: (bytes: number) => void): Chunks {
  let [start, chunks] = await peek(plain, hasMagic);
  // No text in UTF-16 begins with three NUL bytes.
  if (hasMagic(start) && start.readUIntBE(0, 3) === 0)
    [start, chunks] = await peek(withoutPadding(chunks, onPadding), hasMagic);
  const charset = charsetByStart(start) ?? 'utf-8';
  const decoder = charset === 'utf-8' ? undefined : new TextDecoder(charset);
  let skipped = isByteOrderMark(start, 0) ? ByteOrderMark.Length : 0;
  for await (const chunk of chunks) {
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skipped);
    skipped = 0;
  }
}

export async function openLog(
  file: string,
  field: string | undefined,
  onRead: (bytes: number) => void,
  maxChunkBytes = Number.POSITIVE_INFINITY,
): Promise<OpenLog> {
  const stream = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: READ_BYTES });
  const close = (): void => void stream.destroy();
  let padding = 0;
  const plain = await unpacked(
    file,
    tapped(stream, (chunk) => onRead(chunk.length)),
  );
  const [head, chunks] = await peek(
    asUtf8(plain, (bytes) => (padding += bytes)),
    (start) => start.length >= HEAD_BYTES || WHOLE_LINE.test(start.toString('latin1')),
  );
  try {
    return { padding, head, format: formatOf(head, field), chunks: inPieces(chunks, maxChunkBytes), close };
  } catch (error) {
    close();
    throw error;
  }
}

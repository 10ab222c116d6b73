// Opens a log file as a stream of UTF-8, whatever its compression and encoding, and tells its format.

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { charsetByStart } from '../../core/request/decode.js';
import { isGzip } from '../../core/request/inflate.js';
import { ByteOrderMark, isByteOrderMark } from '../../normalizer/index.js';
import { type Chunks, inPieces, peek, tapped } from './chunks.js';
import { type Format, formatOf, HEAD_BYTES } from './format.js';
import { gunzipCarefully, gunzipFile } from './gunzip.js';

const READ_BYTES = 512 * 1024;
const PEEK_BYTES = 4;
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

const hasMagic = (start: Buffer): boolean => start.length >= PEEK_BYTES;

export function isRegularFile(file: string): Promise<boolean> {
  return stat(file).then(
    (stats) => file !== '-' && stats.isFile(),
    () => false,
  );
}

async function unpacked(file: string, stored: Chunks): Promise<Chunks> {
  const [magic, raw] = await peek(stored, hasMagic);
  if (!isGzip(magic)) return raw;
  if (!(await isRegularFile(file))) return gunzipCarefully(raw);
  return gunzipFile(raw, () => createReadStream(file, { highWaterMark: READ_BYTES }));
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

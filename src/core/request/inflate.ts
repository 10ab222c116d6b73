import zlib from 'node:zlib';
import { INLINE_LIMIT_EXCEEDED, NO_INLINE_LIMITS } from '../../normalizer/index.js';
import { bodyTooLarge, Problem } from './problem.js';
import type { RawRequest, ReadOptions } from './raw-request.js';

type Decompress = (bytes: Buffer, options: { maxOutputLength: number; chunkSize: number }) => Buffer;

/** Node 20 has no zstd, so its type declarations lack this function. */
const { zstdDecompressSync } = zlib as { zstdDecompressSync?: Decompress };

const DECOMPRESSORS = new Map<string, Decompress>([
  ['gzip', zlib.gunzipSync],
  ['deflate', (bytes, options) => (hasZlibHeader(bytes) ? zlib.inflateSync : zlib.inflateRawSync)(bytes, options)],
  ['br', zlib.brotliDecompressSync],
]);
if (zstdDecompressSync) DECOMPRESSORS.set('zstd', zstdDecompressSync);

/** The OpenTelemetry Collector sends `zlib` for what HTTP calls `deflate`. */
const ALIASES = new Map([
  ['x-gzip', 'gzip'],
  ['zlib', 'deflate'],
]);

/**
 * These decompressors may fill a window of several megabytes before they output a byte. A limit on their output
 * therefore does not bound their work, so they always run on the worker.
 */
const WORKER_ONLY_ENCODINGS = ['br', 'zstd'];

/**
 * The allocator keeps zlib's default 16 KiB chunks after they are freed, which came to 40 MB after a flood. Chunks of
 * this size are returned to the operating system.
 */
const LARGE_CHUNK_BYTES = 1024 * 1024;

function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length > 1 && (bytes[0] & 0x8f) === 8 && bytes.readUInt16BE() % 31 === 0;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Gzip is also detected by its magic bytes, because a gateway may forward a body without its headers. */
export function encodingOf(bytes: Uint8Array, header: string | undefined): string | undefined {
  const name = header?.trim().toLowerCase() || 'identity';
  if (name === 'identity') return isGzip(bytes) ? 'gzip' : undefined;
  return ALIASES.get(name) ?? name;
}

/** The body's bytes, joined and decompressed. */
export function inflate(
  { body, contentEncoding }: Pick<RawRequest, 'body' | 'contentEncoding'>,
  { maxBytes, inline }: ReadOptions,
): Buffer {
  if (body.length > inline.bytes) throw INLINE_LIMIT_EXCEEDED;
  const bytes = body.chunks.length === 1 ? body.chunks[0] : Buffer.concat(body.chunks);
  const encoding = encodingOf(bytes, contentEncoding);
  if (encoding === undefined) return bytes;
  const decompress = DECOMPRESSORS.get(encoding);
  if (!decompress) {
    const known = [...DECOMPRESSORS.keys()].join(', ');
    throw new Problem(
      'UnsupportedMediaType',
      `The content encoding is not supported. Send the plain body, or one of: ${known}.`,
    );
  }
  const isInline = inline !== NO_INLINE_LIMITS;
  if (WORKER_ONLY_ENCODINGS.includes(encoding) && isInline) throw INLINE_LIMIT_EXCEEDED;
  try {
    const chunkSize = isInline ? zlib.constants.Z_DEFAULT_CHUNK : LARGE_CHUNK_BYTES;
    return decompress(bytes, { maxOutputLength: Math.min(maxBytes, inline.bytes), chunkSize });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw inline.bytes < maxBytes ? INLINE_LIMIT_EXCEEDED : bodyTooLarge(maxBytes);
    }
    throw new Problem(
      'InvalidRequest',
      `The body is not valid ${encoding}. Send it whole, with curl --data-binary, or drop Content-Encoding.`,
    );
  }
}

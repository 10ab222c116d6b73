import { gunzipSync } from 'node:zlib';
import { ByteOrderMark, isByteOrderMark, OUTGROWN } from '../normalizer/index.js';
import { type ContentType, unsupportedCharset } from './content-type.js';
import type { Message, ReadLimits } from './message.js';
import { bodyTooLarge, Problem } from './problem.js';

const UTF_32_MARKS = [0xfffe0000, 0x0000feff];

/** Gzip is also known by its first bytes, since a gateway may forward a body without its headers. */
export function inflate({ body, contentEncoding }: Message, { maxBytes, allowedBytes }: ReadLimits): Buffer {
  if (body.length > allowedBytes) throw OUTGROWN;
  const bytes = body.chunks.length === 1 ? body.chunks[0] : Buffer.concat(body.chunks);
  const encoding = contentEncoding?.trim().toLowerCase() || 'identity';
  if (encoding === 'identity' && !(bytes[0] === 0x1f && bytes[1] === 0x8b)) return bytes;
  if (!['identity', 'gzip', 'x-gzip'].includes(encoding)) {
    throw new Problem('UnsupportedMediaType', 'The content encoding is not supported. Send gzip, or the plain body.');
  }
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.min(maxBytes, allowedBytes) });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw allowedBytes < maxBytes ? OUTGROWN : bodyTooLarge(maxBytes);
    }
    throw new Problem(
      'InvalidRequest',
      'The body is not valid gzip. Send it whole, with curl --data-binary, or drop Content-Encoding.',
    );
  }
}

/** Bytes that are not UTF-8, such as Latin-1's, become U+FFFD. */
export function decodeText(bytes: Buffer, declared: ContentType['charset']): string {
  const charset = charsetByStart(bytes) ?? declared;
  // Always by way of UTF-8 without the mark, so that V8 stores ASCII in one byte each, as the cache counts it.
  const utf8 = charset === 'utf-8' ? bytes : Buffer.from(new TextDecoder(charset).decode(bytes));
  return utf8.toString('utf8', isByteOrderMark(utf8, 0) ? ByteOrderMark.Length : 0);
}

/** What a body's first bytes say is surer than what its header says. Every body begins with ASCII or a mark. */
function charsetByStart(bytes: Buffer): ContentType['charset'] | undefined {
  if (bytes.length < 4) return undefined;
  const start = bytes.readUInt32BE();
  if (UTF_32_MARKS.includes(start)) throw unsupportedCharset();
  if (isByteOrderMark(bytes, 0)) return 'utf-8';
  if (start >>> 16 === 0xfffe || (start & 0x00ff00ff) === 0) return 'utf-16le';
  if (start >>> 16 === 0xfeff || (start & 0xff00ff00) === 0) return 'utf-16be';
  return undefined;
}

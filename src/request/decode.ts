import { ByteOrderMark, isByteOrderMark } from '../normalizer/index.js';
import { type ContentType, unsupportedCharset } from './content-type.js';

const UTF_32_MARKS = [0xfffe0000, 0x0000feff];

/** Bytes that are not UTF-8, such as Latin-1's, become U+FFFD. */
export function decodeText(bytes: Buffer, declared: ContentType['charset']): string {
  const charset = charsetByStart(bytes) ?? declared;
  // Always by way of UTF-8 without the mark, so that V8 stores ASCII in one byte each, as the cache counts it.
  const utf8 = charset === 'utf-8' ? bytes : Buffer.from(new TextDecoder(charset).decode(bytes));
  return utf8.toString('utf8', isByteOrderMark(utf8, 0) ? ByteOrderMark.Length : 0);
}

/** What a body's first bytes say is surer than what its header says. Every body begins with ASCII or a mark. */
export function charsetByStart(bytes: Buffer): ContentType['charset'] | undefined {
  if (bytes.length < 4) return undefined;
  const start = bytes.readUInt32BE();
  if (UTF_32_MARKS.includes(start)) throw unsupportedCharset();
  if (isByteOrderMark(bytes, 0)) return 'utf-8';
  if (start >>> 16 === 0xfffe || (start & 0x00ff00ff) === 0) return 'utf-16le';
  if (start >>> 16 === 0xfeff || (start & 0xff00ff00) === 0) return 'utf-16be';
  return undefined;
}

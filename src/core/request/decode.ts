import { ByteOrderMark, isByteOrderMark } from '../../normalizer/index.js';
import { FileError } from '../../util/files.js';
import { type ContentType, unsupportedCharset } from './content-type.js';
import { Problem } from './problem.js';

const UTF_32_MARKS = [0xfffe0000, 0x0000feff];

/** Decodes a body. Bytes that are not valid UTF-8, such as Latin-1's accented letters, become U+FFFD. */
export function decodeText(bytes: Buffer, declared: ContentType['charset']): string {
  const charset = charsetByStart(bytes) ?? declared;
  // Always decode from UTF-8 without the byte-order mark. V8 then stores ASCII text in one byte for each character,
  // which is what the cache assumes when it counts memory.
  const utf8 = charset === 'utf-8' ? bytes : Buffer.from(new TextDecoder(charset).decode(bytes));
  return utf8.toString('utf8', isByteOrderMark(utf8, 0) ? ByteOrderMark.Length : 0);
}

/** Throws a `FileError` for an encoding that is not read. */
export function decodeFile(file: string, bytes: Buffer): string {
  try {
    return decodeText(bytes, 'utf-8');
  } catch (error) {
    throw error instanceof Problem ? new FileError(file, 'It is UTF-32. Convert it to UTF-8.') : error;
  }
}

/**
 * Detects the charset from a body's first bytes, which are more reliable than its header. This works because every body
 * begins with ASCII or a byte-order mark.
 */
export function charsetByStart(bytes: Buffer): ContentType['charset'] | undefined {
  if (bytes.length < 4) return undefined;
  const start = bytes.readUInt32BE();
  if (UTF_32_MARKS.includes(start)) throw unsupportedCharset();
  if (isByteOrderMark(bytes, 0)) return 'utf-8';
  if (start >>> 16 === 0xfffe || (start & 0x00ff00ff) === 0) return 'utf-16le';
  if (start >>> 16 === 0xfeff || (start & 0xff00ff00) === 0) return 'utf-16be';
  return undefined;
}

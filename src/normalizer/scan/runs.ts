import { ByteOrderMark, byteTable, Char, firstMarkedByte, isByteOrderMark, isNameChar } from '../chars.js';
import type { TextBuffer } from '../tree/text.js';

// Names, comments and white space make up nearly all of a document's bytes. Names and comments are read four bytes at a
// time with SWAR (SIMD within a register): arithmetic on a 32-bit word marks each byte that may end the run, by setting
// its top bit. Only the lowest mark is reliable, because a carry can disturb the bytes after it.

const IS_NAME_CHAR = byteTable(isNameChar);
const IS_SEPARATOR = byteTable((char) => ' ,\t\n\r'.includes(String.fromCharCode(char)));

const markNonLetters = (word: number): number =>
  (word | ~((word | 0x20202020) + 0x1f1f1f1f) | ((word | 0x20202020) + 0x05050505)) & 0x80808080;

const markUnprintables = (word: number): number => (word | (word - 0x20202020)) & 0x80808080;

/** Name : [_A-Za-z] [_A-Za-z0-9]*, whose first character has been checked */
export function nameEnd({ bytes, view }: TextBuffer, start: number): number {
  for (let position = start + 1; ; position++) {
    let marks = markNonLetters(view.getInt32(position, true));
    while (marks === 0) {
      position += 4;
      marks = markNonLetters(view.getInt32(position, true));
    }
    position += firstMarkedByte(marks);
    if (IS_NAME_CHAR[bytes[position]] === 0) return position;
  }
}

export function mayBeIgnored(char: number): boolean {
  return IS_SEPARATOR[char] === 1 || char === Char.Hash || char === ByteOrderMark.First;
}

/** Ignored : (white space | line end | , | byte-order mark | Comment)* */
export function ignoredEnd(text: TextBuffer, start: number): number {
  const { bytes } = text;
  let position = start;
  for (;;) {
    while (IS_SEPARATOR[bytes[position]] === 1) position++;
    if (bytes[position] === Char.Hash) position = commentEnd(text, position);
    else if (isByteOrderMark(bytes, position)) position += ByteOrderMark.Length;
    else return position;
  }
}

/** Comment : # any character but line ends* */
function commentEnd({ bytes, view }: TextBuffer, start: number): number {
  for (let position = start + 1; ; position++) {
    let marks = markUnprintables(view.getInt32(position, true));
    while (marks === 0) {
      position += 4;
      marks = markUnprintables(view.getInt32(position, true));
    }
    position += firstMarkedByte(marks);
    const char = bytes[position];
    if (char === Char.LineFeed || char === Char.Return || char === Char.Stop) return position;
  }
}

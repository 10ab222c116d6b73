import { Char, HEX_VALUE, isDigit, isNameStart } from '../chars.js';
import { Before } from './syntax-error.js';

/** What the functions in this file need from the lexer: the document's bytes, and a way to build a syntax error. */
export interface ByteSource {
  readonly bytes: Uint8Array;
  badCharacter(position: number, before: Before): Error;
  /** Called where the text departs from the strict grammar. Returns whether to read on. */
  allowsNonstandard(): boolean;
}

const SIMPLE_ESCAPES = [...Buffer.from('"\\/bfnrt')];
const MAX_BRACED_HEX_DIGITS = 8;

/**
 * IntValue   : -? (0 | NonZeroDigit Digit*)            not followed by `.` or a name
 * FloatValue : IntValue (. Digit+)? ([eE] [+-]? Digit+)?
 */
export function numberEnd(source: ByteSource, start: number): number {
  const { bytes } = source;
  let position = bytes[start] === Char.Minus ? start + 1 : start;
  if (bytes[position] === Char.Zero && isDigit(bytes[position + 1])) {
    throw source.badCharacter(position + 1, Before.NoDigit);
  }
  position = digitsEnd(source, position);
  if (bytes[position] === Char.Dot) position = digitsEnd(source, position + 1);
  if (bytes[position] === Char.LowerE || bytes[position] === Char.UpperE) {
    const isSigned = bytes[position + 1] === Char.Plus || bytes[position + 1] === Char.Minus;
    const exponent = position + (isSigned ? 2 : 1);
    if (!isDigit(bytes[exponent]) && source.allowsNonstandard()) return position;
    position = digitsEnd(source, exponent);
  }
  if (bytes[position] === Char.Dot || (isNameStart(bytes[position]) && !source.allowsNonstandard()))
    throw source.badCharacter(position, Before.Digit);
  return position;
}

function digitsEnd(source: ByteSource, start: number): number {
  const { bytes } = source;
  let position = start;
  while (isDigit(bytes[position])) position++;
  if (position === start) throw source.badCharacter(start, Before.Digit);
  return position;
}

export function isTripleQuote(bytes: Uint8Array, position: number): boolean {
  return bytes[position] === Char.Quote && bytes[position + 1] === Char.Quote && bytes[position + 2] === Char.Quote;
}

/** StringValue : " (Escape | any character but " \ and line ends)* " | BlockString */
export function stringEnd(source: ByteSource, start: number): number {
  const { bytes } = source;
  if (isTripleQuote(bytes, start)) return blockStringEnd(source, start);
  let position = start + 1;
  for (let char = bytes[position]; char !== Char.Quote; char = bytes[position]) {
    const next = char === Char.Backslash ? escapeEnd(bytes, position) : position + 1;
    const isLineEnd = char === Char.LineFeed || char === Char.Return;
    if (next < 0 || char === Char.Stop || (isLineEnd && !source.allowsNonstandard())) {
      throw source.badCharacter(position, Before.StringCharacter);
    }
    position = next;
  }
  return position + 1;
}

/** BlockString : """ (\""" | any character)* """ */
function blockStringEnd(source: ByteSource, start: number): number {
  const { bytes } = source;
  let position = start + 3;
  while (!isTripleQuote(bytes, position)) {
    if (bytes[position] === Char.Stop) throw source.badCharacter(position, Before.StringCharacter);
    position += bytes[position] === Char.Backslash && isTripleQuote(bytes, position + 1) ? 4 : 1;
  }
  return position + 3;
}

/**
 * Escape : \ ["\/bfnrt] | \u{ Hex+ } | \u Hex{4}, where surrogates come only in pairs
 *
 * Returns -1 if the escape is invalid.
 */
function escapeEnd(bytes: Uint8Array, start: number): number {
  if (bytes[start + 1] !== Char.LowerU) return SIMPLE_ESCAPES.includes(bytes[start + 1]) ? start + 2 : -1;
  if (bytes[start + 2] === Char.OpenBrace) return bracedEscapeEnd(bytes, start + 3);
  const code = readHex(bytes, start + 2, 4);
  if (isScalarValue(code)) return start + 6;
  const isLeading = code >= 0xd800 && code <= 0xdbff;
  if (!isLeading || bytes[start + 6] !== Char.Backslash || bytes[start + 7] !== Char.LowerU) return -1;
  const trailing = readHex(bytes, start + 8, 4);
  return trailing >= 0xdc00 && trailing <= 0xdfff ? start + 12 : -1;
}

function bracedEscapeEnd(bytes: Uint8Array, digits: number): number {
  let count = 0;
  while (count < MAX_BRACED_HEX_DIGITS && HEX_VALUE[bytes[digits + count]] >= 0) count++;
  const isValid =
    count > 0 && bytes[digits + count] === Char.CloseBrace && isScalarValue(readHex(bytes, digits, count));
  return isValid ? digits + count + 1 : -1;
}

function readHex(bytes: Uint8Array, start: number, count: number): number {
  let code = 0;
  for (let position = start; position < start + count; position++) {
    const digit = HEX_VALUE[bytes[position]];
    if (digit < 0) return -1;
    code = code * 16 + digit;
  }
  return code;
}

function isScalarValue(code: number): boolean {
  return (code >= 0 && code < 0xd800) || (code > 0xdfff && code <= 0x10ffff);
}

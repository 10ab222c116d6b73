/** Byte values. This is a const enum so that the hot loops compare with inlined numbers. */
export const enum Char {
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Bang = 0x21,
  Quote = 0x22,
  Hash = 0x23,
  Dollar = 0x24,
  Percent = 0x25,
  OpenParen = 0x28,
  CloseParen = 0x29,
  Star = 0x2a,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  Equals = 0x3d,
  Question = 0x3f,
  At = 0x40,
  UpperE = 0x45,
  OpenBracket = 0x5b,
  Backslash = 0x5c,
  CloseBracket = 0x5d,
  Underscore = 0x5f,
  LowerA = 0x61,
  LowerE = 0x65,
  LowerU = 0x75,
  LowerZ = 0x7a,
  OpenBrace = 0x7b,
  CloseBrace = 0x7d,
  /** A sentinel after the document's end. It never occurs in UTF-8, so it ends every loop without a bounds check. */
  Stop = 0xff,
}

/** The bytes of the byte-order mark in UTF-8. */
export const enum ByteOrderMark {
  First = 0xef,
  Second = 0xbb,
  Third = 0xbf,
  Length = 3,
}

export function isByteOrderMark(bytes: Uint8Array, position: number): boolean {
  return (
    bytes[position] === ByteOrderMark.First &&
    bytes[position + 1] === ByteOrderMark.Second &&
    bytes[position + 2] === ByteOrderMark.Third
  );
}

export function isDigit(char: number): boolean {
  return char >= Char.Zero && char <= Char.Nine;
}

export function isNameStart(char: number): boolean {
  const lowerCase = char | 0x20;
  return (lowerCase >= Char.LowerA && lowerCase <= Char.LowerZ) || char === Char.Underscore;
}

export function isNameChar(char: number): boolean {
  return isNameStart(char) || isDigit(char);
}

/** Builds a lookup table with 1 for each byte that passes the test. A lookup is cheaper than the test's branches. */
export function byteTable(test: (char: number) => boolean): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, char) => Number(test(char)));
}

/** Maps a byte to its value as a hex digit, or to -1 if it is not one. */
export const HEX_VALUE = Int8Array.from({ length: 256 }, (_, char) => {
  const value = Number.parseInt(String.fromCharCode(char), 16);
  return Number.isNaN(value) ? -1 : value;
});

/** Returns the index of the first nonzero byte in a little-endian word, by counting trailing zero bits. */
export const firstMarkedByte = (marks: number): number => (31 - Math.clz32(marks & -marks)) >> 3;

export const GRAPHQL_NAME = /^[_A-Za-z]\w*$/;

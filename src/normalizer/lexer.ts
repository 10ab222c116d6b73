import { Char, isDigit, isNameStart } from './chars.js';
import { shorten } from './errors.js';
import { isTripleQuote, numberEnd, type Source, stringEnd } from './literals.js';
import { Before, syntaxError, typeSystemError } from './syntax-error.js';
import type { Text } from './text.js';

const IS_NAME_CHAR = Uint8Array.from({ length: 256 }, (_, char) => Number(isNameStart(char) || isDigit(char)));
const PUNCTUATORS = [...Buffer.from('!$&():=@[]{|}')];
const LONE_SURROGATE = /\p{Surrogate}/u;
const LONGEST_ESCAPE = 12;

/** Walks the tokens of a document in UTF-8 without building any: it stands on the first byte of one. */
export class Lexer implements Source {
  readonly bytes: Buffer;
  position = 0;
  /** The byte at `position`. */
  char = 0;
  private readonly view: DataView;
  private readonly end: number;

  /** Loads the document into `text`, which must be empty. */
  constructor(
    private readonly document: string,
    private readonly text: Text,
  ) {
    text.appendString(document);
    this.bytes = text.bytes;
    this.view = text.view;
    this.end = text.length;
    text.appendByte(Char.Stop);
    // Encoding hides a lone surrogate, which graphql refuses wherever it stands.
    if (this.end !== document.length && !document.isWellFormed()) {
      this.bytes[Buffer.byteLength(document.slice(0, document.search(LONE_SURROGATE)))] = Char.Stop;
    }
    this.moveTo(0);
  }

  /** Goes to the first token at or after `start`. Ignored : white space | , | byte-order mark | # comment */
  moveTo(start: number): void {
    const { bytes } = this;
    let position = start;
    let char = bytes[position];
    for (;;) {
      while (char === Char.Space || char === Char.LineFeed) char = bytes[++position];
      if (char > Char.Comma && char !== 0xef) break;
      if (char === Char.Comma || char === Char.Tab || char === Char.Return) position++;
      else if (char === Char.Hash) position = this.commentEnd(position);
      else if (char === 0xef && bytes[position + 1] === 0xbb && bytes[position + 2] === 0xbf) position += 3;
      else break;
      char = bytes[position];
    }
    this.position = position;
    this.char = char;
  }

  isAtEnd(): boolean {
    return this.position === this.end;
  }

  peek(char: Char): boolean {
    return this.char === char;
  }

  peekName(): boolean {
    return isNameStart(this.char);
  }

  peekNumber(): boolean {
    return isDigit(this.char) || this.char === Char.Minus;
  }

  peekSpread(): boolean {
    const { bytes, position } = this;
    return this.char === Char.Dot && bytes[position + 1] === Char.Dot && bytes[position + 2] === Char.Dot;
  }

  peekKeyword(keyword: string): boolean {
    const end = this.position + keyword.length;
    return this.text.spells(this.position, end, keyword) && IS_NAME_CHAR[this.bytes[end]] === 0;
  }

  accept(char: Char): boolean {
    if (this.char !== char) return false;
    this.moveTo(this.position + 1);
    return true;
  }

  acceptKeyword(keyword: string): boolean {
    if (!this.peekKeyword(keyword)) return false;
    this.moveTo(this.position + keyword.length);
    return true;
  }

  acceptString(): boolean {
    if (this.char !== Char.Quote) return false;
    this.moveTo(stringEnd(this, this.position));
    return true;
  }

  expect(char: Char, before: Before): void {
    if (!this.accept(char)) throw this.unexpected(before);
  }

  /** Returns where the name ends. */
  expectName(): number {
    if (!this.peekName()) throw this.unexpected(Before.Name);
    const end = this.nameEnd();
    this.moveTo(end);
    return end;
  }

  /** Where the current token ends, of whatever kind it is. */
  tokenEnd(): number {
    if (this.peekName()) return this.nameEnd();
    if (this.peekNumber()) return numberEnd(this, this.position);
    if (this.char === Char.Quote) return stringEnd(this, this.position);
    if (this.peekSpread()) return this.position + 3;
    if (PUNCTUATORS.includes(this.char)) return this.position + 1;
    if (this.isAtEnd()) return this.position;
    throw this.badCharacter(this.position, Before.Definition);
  }

  /** The current token, with a literal's content left out. */
  blankToken(): string {
    const end = this.tokenEnd();
    if (this.char === Char.Quote) return isTripleQuote(this.bytes, this.position) ? '""""""' : '""';
    const token = this.text.readAscii(this.position, end);
    if (!this.peekNumber()) return token;
    return /[.eE]/.test(token) ? '0.0' : '0';
  }

  /** The error for the current token, where it follows a text like `before`. */
  unexpected(before: string, reportedAt: number = this.position): Error {
    return syntaxError(this.document, this.indexOf(reportedAt), before + shorten(this.blankToken()));
  }

  badCharacter(position: number, before: Before): Error {
    const index = this.indexOf(position);
    return syntaxError(this.document, index, before + this.document.slice(index, index + LONGEST_ESCAPE));
  }

  typeSystemDefinition(start: number): Error {
    return typeSystemError(this.document, this.indexOf(start));
  }

  private indexOf(position: number): number {
    return this.end === this.document.length ? position : this.bytes.toString('utf8', 0, position).length;
  }

  private nameEnd(): number {
    const { bytes } = this;
    let position = this.position + 1;
    while (IS_NAME_CHAR[bytes[position]] === 1) position++;
    return position;
  }

  private commentEnd(start: number): number {
    const { bytes, view } = this;
    for (let position = start + 1; ; position++) {
      // Four bytes at a time, while none is a control character or outside ASCII.
      for (let word = view.getInt32(position, true); ((word | (word - 0x0e0e0e0e)) & 0x80808080) === 0; ) {
        position += 4;
        word = view.getInt32(position, true);
      }
      const char = bytes[position];
      if (char === Char.LineFeed || char === Char.Return || char === Char.Stop) return position;
    }
  }
}

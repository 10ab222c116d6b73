import { byteTable, Char, isDigit, isNameChar, isNameStart } from '../chars.js';
import { shorten } from '../errors.js';
import type { TextBuffer } from '../tree/text.js';
import { type ByteSource, isTripleQuote, numberEnd, stringEnd } from './literals.js';
import { ignoredEnd, mayBeIgnored, nameEnd } from './runs.js';
import { Before, syntaxError, typeSystemError } from './syntax-error.js';

const STARTS_NAME = byteTable(isNameStart);
const MAY_BE_IGNORED = byteTable(mayBeIgnored);
const PUNCTUATORS = [...Buffer.from('!$&():=@[]{|}')];
const LONE_SURROGATE = /\p{Surrogate}/u;
const LONGEST_ESCAPE = 12;

/**
 * Walks the tokens of a UTF-8 document without allocating token objects. `position` is always at the first byte of the
 * current token.
 */
export class Lexer implements ByteSource {
  position = 0;
  /** The byte at `position`. */
  char = 0;
  /** Whether anything was read that the strict grammar refuses. */
  isNonstandard = false;
  /** Where the document ends. */
  readonly end: number;

  /** Loads the document into `text`, which must be empty. */
  constructor(
    private readonly document: string,
    private readonly text: TextBuffer,
    private readonly isLenient: boolean,
  ) {
    text.appendString(document);
    this.end = text.length;
    text.appendByte(Char.Stop);
    // Encoding to UTF-8 turns a lone surrogate into U+FFFD, but graphql-js refuses one anywhere in a document. So the
    // first one is overwritten with `Char.Stop`, which causes a syntax error at that position.
    if (this.end !== document.length && !document.isWellFormed()) {
      this.bytes[Buffer.byteLength(document.slice(0, document.search(LONE_SURROGATE)))] = Char.Stop;
    }
    this.moveTo(0);
  }

  get bytes(): Uint8Array {
    return this.text.bytes;
  }

  /**
   * Moves to the first token at or after `start`. The fast path covers the usual cases: the token follows immediately,
   * after spaces, or after a line feed and indentation.
   */
  moveTo(start: number): void {
    const { bytes } = this.text;
    let position = start;
    let char = bytes[position];
    if (char === Char.LineFeed || char === Char.Space) {
      do char = bytes[++position];
      while (char === Char.Space);
    }
    if (MAY_BE_IGNORED[char] === 1) {
      position = ignoredEnd(this.text, position);
      char = bytes[position];
    }
    this.position = position;
    this.char = char;
  }

  allowsNonstandard(): boolean {
    this.isNonstandard = this.isLenient;
    return this.isLenient;
  }

  /**
   * Call this just after an opening bracket. In lenient mode, it accepts a closing bracket that follows at once, as in
   * `a()`.
   */
  acceptEmpty(closer: Char): boolean {
    return this.char === closer && this.allowsNonstandard() && this.accept(closer);
  }

  isAtEnd(): boolean {
    return this.position === this.end;
  }

  peek(char: Char): boolean {
    return this.char === char;
  }

  peekName(): boolean {
    return STARTS_NAME[this.char] === 1;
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
    return this.text.spells(this.position, end, keyword) && !isNameChar(this.bytes[end]);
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

  /** Consumes a name, and returns where it ends. */
  expectName(): number {
    if (!this.peekName()) throw this.unexpected(Before.Name);
    const end = nameEnd(this.text, this.position);
    this.moveTo(end);
    return end;
  }

  /** Returns where the current token ends, whatever its kind. */
  tokenEnd(): number {
    if (this.peekName()) return nameEnd(this.text, this.position);
    if (this.peekNumber()) return numberEnd(this, this.position);
    if (this.char === Char.Quote) return stringEnd(this, this.position);
    if (this.peekSpread()) return this.position + 3;
    if (PUNCTUATORS.includes(this.char)) return this.position + 1;
    if (this.isAtEnd()) return this.position;
    throw this.badCharacter(this.position, Before.Definition);
  }

  /** Returns the current token with any literal's content removed: `"secret"` becomes `""`, and `42` becomes `0`. */
  private redactedToken(): string {
    const end = this.tokenEnd();
    if (this.char === Char.Quote) return isTripleQuote(this.bytes, this.position) ? '""""""' : '""';
    const token = this.text.readAscii(this.position, end);
    if (!this.peekNumber()) return token;
    return /[.eE]/.test(token) ? '0.0' : '0';
  }

  /**
   * Builds the syntax error for the current token. `before` is a short text after which graphql-js expects the same
   * thing as we do here: see `Before`.
   */
  unexpected(before: string, reportedAt: number = this.position): Error {
    return syntaxError(this.document, this.indexOf(reportedAt), before + shorten(this.redactedToken()));
  }

  badCharacter(position: number, before: Before): Error {
    const index = this.indexOf(position);
    return syntaxError(this.document, index, before + this.document.slice(index, index + LONGEST_ESCAPE));
  }

  typeSystemDefinition(start: number): Error {
    return typeSystemError(this.document, this.indexOf(start));
  }

  private indexOf(position: number): number {
    return this.end === this.document.length ? position : this.text.readUtf8(0, position).length;
  }
}

import { Char } from '../../../normalizer/index.js';
import type { Problem } from '../problem.js';
import { invalidJson } from './json-error.js';

const NUMBER_OR_WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
/** In ASCII, `}` and `]` come this many codes after `{` and `[`. */
const TO_CLOSER = 2;
const END = -1;

/**
 * Checks JSON as strictly as `JSON.parse`, but builds only the values asked for. Building all of a body that is
 * a million tiny objects or nested arrays would take seconds and hundreds of megabytes.
 */
export class JsonReader {
  position = 0;
  /** A stack of the closing brackets that `skip` still expects. */
  private closers = new Uint8Array(32);

  constructor(private readonly text: string) {}

  isAtObject(): boolean {
    return this.peek() === Char.OpenBrace;
  }

  isAtArray(): boolean {
    return this.peek() === Char.OpenBracket;
  }

  isAtString(): boolean {
    return this.peek() === Char.Quote;
  }

  /**
   * Calls `readValue` for each member of an object. It must read or skip the member's value. If the next value is not
   * an object, it is skipped.
   */
  forEachMember(readValue: (key: string, keyStart: number) => void): void {
    if (!this.accept(Char.OpenBrace)) {
      this.skip();
    } else if (!this.accept(Char.CloseBrace)) {
      do {
        if (!this.isAtString()) throw this.invalid();
        const keyStart = this.position;
        readValue(this.readKey(), keyStart);
      } while (this.accept(Char.Comma));
      this.expect(Char.CloseBrace);
    }
  }

  /** Calls `readValue` for each item of an array. It must read or skip the item. */
  forEachItem(readValue: () => void): void {
    this.expect(Char.OpenBracket);
    if (this.accept(Char.CloseBracket)) return;
    do readValue();
    while (this.accept(Char.Comma));
    this.expect(Char.CloseBracket);
  }

  /** Yields the JSON source of each item of an array. */
  *itemSources(): Generator<string> {
    this.expect(Char.OpenBracket);
    if (this.accept(Char.CloseBracket)) return;
    do yield this.readSource();
    while (this.accept(Char.Comma));
    this.expect(Char.CloseBracket);
  }

  /** Reads the next value, except that an object or array is skipped and returned as an empty object. */
  readShallow(): unknown {
    if (this.isAtString()) return this.readString();
    const isContainer = this.isAtObject() || this.isAtArray();
    const source = this.readSource();
    return isContainer ? {} : JSON.parse(source);
  }

  /** Reads the next value, and returns its JSON source. */
  readSource(): string {
    this.peek();
    const start = this.position;
    this.skip();
    return this.text.slice(start, this.position);
  }

  /**
   * Checks and skips the next value. It uses an explicit stack instead of recursion, so any depth of nesting is safe.
   */
  skip(): void {
    let depth = 0;
    do {
      if (depth > 0 && this.closers[depth - 1] === Char.CloseBrace) {
        this.skipString();
        this.expect(Char.Colon);
      }
      const char = this.peek();
      if (char !== Char.OpenBrace && char !== Char.OpenBracket) {
        this.skipScalar(char);
      } else {
        this.position++;
        if (!this.accept(char + TO_CLOSER)) {
          if (depth === this.closers.length) this.closers = doubled(this.closers);
          this.closers[depth++] = char + TO_CLOSER;
          continue;
        }
      }
      while (depth > 0 && !this.accept(Char.Comma)) this.expect(this.closers[--depth]);
    } while (depth > 0);
  }

  expectEnd(): void {
    if (this.peek() !== END) throw this.invalid();
  }

  private peek(): number {
    const { text } = this;
    for (; this.position < text.length; this.position++) {
      const char = text.charCodeAt(this.position);
      if (char !== Char.Space && char !== Char.LineFeed && char !== Char.Return && char !== Char.Tab) return char;
    }
    return END;
  }

  private accept(char: number): boolean {
    if (this.peek() !== char) return false;
    this.position++;
    return true;
  }

  private expect(char: number): void {
    if (!this.accept(char)) throw this.invalid();
  }

  private skipScalar(char: number): void {
    if (char === Char.Quote) this.skipString();
    else this.skipMatch(NUMBER_OR_WORD);
  }

  private skipMatch(pattern: RegExp): void {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) throw this.invalid();
    this.position = pattern.lastIndex;
  }

  private skipString(): void {
    const { text } = this;
    this.expect(Char.Quote);
    for (;;) {
      let position = this.position;
      let char = text.charCodeAt(position);
      while (char >= Char.Space && char !== Char.Quote && char !== Char.Backslash) char = text.charCodeAt(++position);
      this.position = position;
      if (char === Char.Quote) break;
      this.skipMatch(ESCAPE);
    }
    this.position++;
  }

  private readKey(): string {
    const start = this.position;
    this.skipString();
    const key = this.text.slice(start + 1, this.position - 1);
    this.expect(Char.Colon);
    return key.includes('\\') ? JSON.parse(`"${key}"`) : key;
  }

  /** Finds the closing quote, and leaves it to `JSON.parse` to check the string's content. */
  private readString(): string {
    const { text, position: start } = this;
    let end = text.indexOf('"', start + 1);
    while (end > 0 && isEscaped(text, end)) end = text.indexOf('"', end + 1);
    try {
      const string: string = JSON.parse(text.slice(start, end + 1));
      this.position = end + 1;
      return string;
    } catch {
      // `skipString` throws at the invalid character, so the error can give its position.
      this.skipString();
      throw this.invalid();
    }
  }

  private invalid(): Problem {
    return invalidJson(this.text, this.position);
  }
}

function doubled(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(bytes.length * 2);
  larger.set(bytes);
  return larger;
}

function isEscaped(text: string, quote: number): boolean {
  let backslashes = 0;
  while (text.charCodeAt(quote - backslashes - 1) === Char.Backslash) backslashes++;
  return backslashes % 2 === 1;
}

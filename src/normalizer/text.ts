const INITIAL_BYTES = 256 * 1024;
/** Reads and copies go a word at a time, and may run this far past the end of a range. */
const OVERRUN_BYTES = 16;

/** One reused buffer that holds the document, then the heads built from it, then the normalized text. */
export class Text {
  bytes: Buffer = Buffer.alloc(INITIAL_BYTES);
  view: DataView = new DataView(this.bytes.buffer);
  length = 0;

  /** Empties the buffer, and lets go of it if it has grown. */
  clear(): void {
    this.length = 0;
    if (this.bytes.length > INITIAL_BYTES) this.resize(INITIAL_BYTES);
  }

  /** `appendByte` and `appendRange` rely on this having been called. */
  reserve(byteCount: number): void {
    const needed = this.length + byteCount + OVERRUN_BYTES;
    if (needed > this.bytes.length) this.resize(Math.max(needed, this.bytes.length * 2));
  }

  appendByte(byte: number): void {
    this.bytes[this.length++] = byte;
  }

  /** Names are short, so a loop beats the call into `copyWithin`. */
  appendRange(start: number, end: number): void {
    const { view, length } = this;
    for (let from = start, to = length; from < end; from += 8, to += 8) {
      view.setInt32(to, view.getInt32(from, true), true);
      view.setInt32(to + 4, view.getInt32(from + 4, true), true);
    }
    this.length = length + end - start;
  }

  appendAscii(word: string): void {
    for (let index = 0; index < word.length; index++) this.appendByte(word.charCodeAt(index));
  }

  appendString(string: string): void {
    const mostBytes = string.length * 3;
    this.reserve(mostBytes < INITIAL_BYTES / 2 ? mostBytes : Buffer.byteLength(string));
    this.length += this.bytes.write(string, this.length);
  }

  spells(start: number, end: number, word: string): boolean {
    if (end - start !== word.length) return false;
    for (let index = 0; index < word.length; index++) {
      if (this.bytes[start + index] !== word.charCodeAt(index)) return false;
    }
    return true;
  }

  readAscii(start: number, end: number): string {
    return this.bytes.toString('latin1', start, end);
  }

  private resize(capacity: number): void {
    const bytes = Buffer.alloc(capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}

import { MIN_GROWN_BYTES, release } from '../../util/buffers.js';

const USUAL_BYTES = 4 * 1024 * 1024;
/** Reads and copies go a word at a time, and may run this far past the end of a range. */
const OVERRUN_BYTES = 16;

const usualBytes = Buffer.alloc(USUAL_BYTES);
/** Outside the class for the same reason as the arrays of the tree. */
const memory = { bytes: usualBytes, view: new DataView(usualBytes.buffer) };

function use(bytes: Buffer<ArrayBuffer>): void {
  if (memory.bytes !== usualBytes) release(memory.bytes);
  memory.bytes = bytes;
  memory.view = new DataView(bytes.buffer);
}

/** One reused buffer that holds the document, then the heads built from it, then the normalized text. */
class TextBuffer {
  length = 0;

  /** Not typed as a `Buffer`, so that the library's types need none of Node's. */
  get bytes(): Uint8Array {
    return memory.bytes;
  }

  get view(): DataView {
    return memory.view;
  }

  /** Empties the buffer, and lets go of it if it has grown. */
  clear(): void {
    this.length = 0;
    if (memory.bytes !== usualBytes) use(usualBytes);
  }

  /** `appendByte` and `appendRange` rely on this having been called. */
  reserve(byteCount: number): void {
    const needed = this.length + byteCount + OVERRUN_BYTES;
    if (needed > memory.bytes.length) this.grow(needed);
  }

  appendByte(byte: number): void {
    memory.bytes[this.length++] = byte;
  }

  appendRange(start: number, end: number): void {
    this.length = this.copy(start, end, this.length);
  }

  /**
   * Copies ASCII to `target` and returns where the copy ends. Names are short, so a loop beats `copyWithin`.
   * Eight bytes move as one float. A NaN's bits could change, but one that starts inside the range is no NaN.
   */
  copy(start: number, end: number, target: number): number {
    const { view } = memory;
    for (let from = start, to = target; from < end; from += 16, to += 16) {
      view.setFloat64(to, view.getFloat64(from));
      view.setFloat64(to + 8, view.getFloat64(from + 8));
    }
    return target + end - start;
  }

  appendAscii(word: string): void {
    for (let index = 0; index < word.length; index++) this.appendByte(word.charCodeAt(index));
  }

  appendString(string: string): void {
    const mostBytes = string.length * 3;
    this.reserve(mostBytes < USUAL_BYTES / 2 ? mostBytes : Buffer.byteLength(string));
    this.length += memory.bytes.write(string, this.length);
  }

  spells(start: number, end: number, word: string): boolean {
    if (end - start !== word.length) return false;
    for (let index = 0; index < word.length; index++) {
      if (memory.bytes[start + index] !== word.charCodeAt(index)) return false;
    }
    return true;
  }

  readAscii(start: number, end: number): string {
    return memory.bytes.toString('latin1', start, end);
  }

  readUtf8(start: number, end: number): string {
    return memory.bytes.toString('utf8', start, end);
  }

  private grow(needed: number): void {
    const bytes = Buffer.alloc(Math.max(needed, memory.bytes.length * 2, MIN_GROWN_BYTES));
    memory.bytes.copy(bytes, 0, 0, this.length);
    use(bytes);
  }
}

export type { TextBuffer };
export const text: TextBuffer = new TextBuffer();

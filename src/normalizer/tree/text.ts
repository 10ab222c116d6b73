import { MIN_GROWN_BYTES, release } from '../../util/buffers.js';

const USUAL_BYTES = 4 * 1024 * 1024;
/** Reads and copies handle several bytes at a time, so they may run this far past the end of a range. */
const OVERRUN_BYTES = 16;

const usualBytes = Buffer.alloc(USUAL_BYTES);
/** This is outside the class so that V8 can compile the buffer's address into the code: see `memory` in tree.ts. */
const memory = { bytes: usualBytes, view: new DataView(usualBytes.buffer) };

function use(bytes: Buffer<ArrayBuffer>): void {
  if (memory.bytes !== usualBytes) release(memory.bytes);
  memory.bytes = bytes;
  memory.view = new DataView(bytes.buffer);
}

/** One reused buffer that holds the document, then the heads built from it, then the normalized text. */
class TextBuffer {
  length = 0;

  /** This is not typed as a `Buffer`, so that the library's type declarations do not depend on Node's. */
  get bytes(): Uint8Array {
    return memory.bytes;
  }

  get view(): DataView {
    return memory.view;
  }

  /** Empties the buffer. If it has grown, the larger memory is released. */
  clear(): void {
    this.length = 0;
    if (memory.bytes !== usualBytes) use(usualBytes);
  }

  /** Makes room for `byteCount` more bytes. Call it before `appendByte` and `appendRange`, which do not check. */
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
   * Copies a range of ASCII to `target`, and returns where the copy ends. Names are short, so a loop is faster than
   * `copyWithin`.
   *
   * Eight bytes are moved at a time as one float64. The engine may change the bits of a NaN, but a float that starts
   * inside the range is never a NaN, because its first byte is printable ASCII.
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
    const maxBytes = string.length * 3;
    this.reserve(maxBytes < USUAL_BYTES / 2 ? maxBytes : Buffer.byteLength(string));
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

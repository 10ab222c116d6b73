import { Char } from '../../normalizer/index.js';
import type { Line } from '../formats/lines.js';

/**
 * Finds a closing brace of a line's text among its bytes. The two differ in length where the line has other characters
 * than ASCII, but counted from the end they have the same braces.
 */
export class ClosingBraces {
  private positions: Map<number, number> | undefined = undefined;

  constructor(
    private readonly bytes: Buffer,
    private readonly line: Line,
    private readonly text: string,
  ) {}

  /** Gives -1 if that brace is in an earlier part of a split line. */
  at(index: number): number {
    const { bytes, line, text } = this;
    if (index === text.length - 1) return line.end - 1;
    if (!this.positions) {
      this.positions = new Map();
      for (
        let inText = text.lastIndexOf('}'), inBytes = line.end;
        inText > 0;
        inText = text.lastIndexOf('}', inText - 1)
      ) {
        inBytes = bytes.lastIndexOf(Char.CloseBrace, inBytes - 1);
        if (inBytes < line.start) break;
        this.positions.set(inText, inBytes);
        if (inText <= index) break;
      }
    }
    return this.positions.get(index) ?? -1;
  }
}

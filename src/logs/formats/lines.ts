// Cuts bytes into lines, and joins the long lines that a container runtime has split.

import { Char } from '../../normalizer/index.js';

/** A longer record is not read. */
export const MAX_RECORD_BYTES = 4 * 1024 * 1024;

/** CRI writes the time, the stream, and `P` for a part or `F` for the final one. `kubectl --prefix` may come first. */
const CRI = /^(?:\S+ )?\d{4}-\d\d-\d\dT\S+ (stdout|stderr) ([PF])(?: |$)/;
const CRI_PREFIX_BYTES = 300;
const DOCKER_START = '{"log":"';
const DOCKER_END = /","stream":"(stdout|stderr)"/;
/** Docker splits a line after this many bytes, and leaves the line end out of all parts but the last. */
const DOCKER_PART_BYTES = 16 * 1024;

/** What the numbers of a block count. `none` is for the records of one long line, which share its number. */
export type Numbering = 'lines' | 'records' | 'none';

/** One line of a container's log. Its content runs from `start` to `end`. */
interface Part {
  readonly stream: string;
  readonly isFinal: boolean;
  readonly start: number;
  readonly end: number;
}

export interface Line {
  /** Counted from 1 in the block. */
  readonly number: number;
  /** Undefined if it is too long to read. */
  readonly text: string | undefined;
  /** Where its last stretch of bytes begins and ends in the block. */
  readonly start: number;
  readonly end: number;
}

/** The first line end from `start` on, or the length. */
export function lineEnd(bytes: Buffer, start: number, hasReturns: boolean): number {
  if (!hasReturns) return (bytes.indexOf(Char.LineFeed, start) + 1 || bytes.length + 1) - 1;
  let position = start;
  while (position < bytes.length && bytes[position] !== Char.LineFeed && bytes[position] !== Char.Return) position++;
  return position;
}

function partAt(bytes: Buffer, start: number, end: number, isAwaited: boolean): Part | undefined {
  if (bytes[start] !== Char.OpenBrace) {
    const cri = CRI.exec(bytes.toString('latin1', start, Math.min(end, start + CRI_PREFIX_BYTES)));
    return cri ? { stream: cri[1], isFinal: cri[2] === 'F', start: start + cri[0].length, end } : undefined;
  }
  if (!isAwaited && end - start < DOCKER_PART_BYTES) return undefined;
  if (bytes.toString('latin1', start, start + DOCKER_START.length) !== DOCKER_START) return undefined;
  const line = bytes.toString('latin1', start, end);
  const tail = DOCKER_END.exec(line);
  if (!tail) return undefined;
  // Other shippers write the same keys and no line end, so a part is known by its size. Docker replaces the bytes of a
  // character that it cuts in two, which adds a few.
  const content = line.slice(DOCKER_START.length, tail.index);
  const size = content.replace(/\\(?:ufffd|u202[89]|u....|.)/g, (escaped) => (escaped[2] === '2' ? '...' : '.')).length;
  const isFinal = Math.abs(size - DOCKER_PART_BYTES) > 8 || /(?<!\\)(?:\\\\)*\\n$/.test(content.slice(-40));
  return { stream: tail[1], isFinal, start: start + DOCKER_START.length, end: start + tail.index };
}

/** Calls `visit` for each line that is not empty, and returns the number of line ends. */
export function forEachLine(bytes: Buffer, visit: (line: Line) => void): number {
  const hasReturns = bytes.includes(Char.Return);
  /** By stream, the parts so far of a line that is split. */
  const open = new Map<string, { number: number; head: Buffer; parts: Part[] }>();
  const finish = (stream: string, tailStart: number, tailEnd: number): void => {
    const { number, head, parts } = open.get(stream) as { number: number; head: Buffer; parts: Part[] };
    const tail = bytes.subarray(tailStart, tailEnd);
    const whole = Buffer.concat([head, ...parts.map(({ start, end }) => bytes.subarray(start, end)), tail]);
    const last = parts.findLast(({ start, end }) => end > start) ?? parts[0];
    const text = whole.length > MAX_RECORD_BYTES ? undefined : whole.toString();
    open.delete(stream);
    visit({ number, text, start: last.start, end: tail.length > 0 ? tailEnd : last.end });
  };
  let count = 0;
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = lineEnd(bytes, start, hasReturns);
    const number = count + 1;
    if (end < bytes.length && !(bytes[end] === Char.Return && bytes[end + 1] === Char.LineFeed)) count++;
    if (end === start) continue;
    const part = partAt(bytes, start, end, open.size > 0);
    if (!part || (part.isFinal && !open.has(part.stream))) {
      visit({
        number,
        text: end - start > MAX_RECORD_BYTES ? undefined : bytes.toString('utf8', start, end),
        start,
        end,
      });
      continue;
    }
    if (!open.has(part.stream)) open.set(part.stream, { number, head: bytes.subarray(start, part.start), parts: [] });
    open.get(part.stream)?.parts.push(part);
    if (part.isFinal) finish(part.stream, part.end, end);
  }
  for (const stream of [...open.keys()]) finish(stream, 0, 0);
  return count;
}

/** How many lines back `wholeLinesEnd` looks for a split line that another stream has interrupted. */
const LOOK_BACK_LINES = 16;

/** The length of the longest start of `bytes` that ends with a line end, and not among the parts of a split line. */
export function wholeLinesEnd(bytes: Buffer): number {
  // A return at the very end may be the first half of a line end.
  const mark = bytes.includes(Char.LineFeed) ? Char.LineFeed : Char.Return;
  let cut = bytes.subarray(0, mark === Char.Return ? -1 : undefined).lastIndexOf(mark) + 1;
  let finished = new Set<string>();
  for (let end = cut - 1, lines = 0; end > 0 && lines < LOOK_BACK_LINES; lines++) {
    const start = bytes.lastIndexOf(mark, end - 1) + 1;
    const part = partAt(bytes, start, bytes[end - 1] === Char.Return ? end - 1 : end, true);
    if (part?.isFinal) finished.add(part.stream);
    else if (part && !finished.has(part.stream)) [cut, lines, finished] = [start, 0, new Set()];
    end = start - 1;
  }
  return cut;
}

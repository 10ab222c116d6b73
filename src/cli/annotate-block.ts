// Copies a block of log lines, adding a signature or an error to each line that holds a request.

import { isUnsigned, type LearnedQueries, type LineCounter, type Position, skipCauseOf } from '../logs/index.js';
import { type Addition, keysFor, type Mark, withAdditions } from './annotate-keys.js';
import { type BlockInput, type BlockOutput, type BlockReader, countLine, isUnknownId } from './block-reader.js';

export interface Annotated extends BlockOutput {
  readonly bytes: Uint8Array;
  /** The lines with a hash that an earlier block may explain. If there are any, `additions` are still to be made. */
  readonly entries: { number: number; position: number; marks: Mark[] }[];
  readonly additions: Addition[];
}

/** This part runs on a worker thread. */
export function annotateBlock(reader: BlockReader, { buffer, numbering }: BlockInput): Annotated {
  const block = Buffer.from(buffer);
  const additions: Addition[] = [];
  const entries: Annotated['entries'] = [];
  const output = reader.read(block, numbering, (record, number, position) => {
    const { lineCounter } = reader;
    const code = record.errorCodes.find((one) => one !== null);
    if (record.isAnnotated || (record.items.length === 0 && (record.signatures.length > 0 || code))) {
      // The line is left alone, but it may still show the document of a hash.
      if (record.items.some((item) => 'ids' in item && item.ids.length > 0)) reader.sign(record, entries.length);
      if (record.signatures.length > 0) lineCounter.add('signed', '', number);
      else lineCounter.add(code ? 'failed' : 'passedOver', code ?? 'NoRequest', number);
    } else if (record.items.length === 0 || record.origin.isPart) {
      // Only `digest` joins lines, so it is not known here whether another line has the text.
      lineCounter.add('passedOver', record.lacksBody && record.origin.id ? 'NoRequest' : skipCauseOf(record), number);
    } else if (position < 0) {
      lineCounter.add('passedOver', 'CannotAnnotate', number);
    } else {
      const marks = reader.sign(record, entries.length);
      if (marks.some(isUnknownId)) entries.push({ number, position, marks: marks.map(plainMark) });
      else {
        additions.push({ position, text: keysFor(marks) });
        countLine(lineCounter, marks, number);
      }
    }
  });
  if (entries.length > 0) return { ...output, bytes: block, entries, additions };
  return { ...output, bytes: withAdditions(block, additions), entries, additions: [] };
}

/** A result holds its document, which need not travel to the main thread. */
function plainMark(mark: Mark): Mark {
  return isUnsigned(mark) ? mark : { signature: mark.signature };
}

/** Adds the keys that depend on the automatic persisted queries of earlier lines. It runs on the main thread. */
export function completeBlock(
  output: Annotated,
  start: Position,
  learned: LearnedQueries,
  lineCounter: LineCounter,
): Uint8Array {
  const { bytes, entries, additions, registrations } = output;
  let next = 0;
  for (const [index, { number, position, marks: sent }] of entries.entries()) {
    while (registrations[next]?.before <= index) learned.learn(registrations[next++]);
    const marks = sent.map((mark) => (isUnsigned(mark) ? learned.resolve(mark) : mark));
    additions.push({ position, text: keysFor(marks) });
    countLine(lineCounter, marks, start.number + number, start.file);
  }
  for (const registration of registrations.slice(next)) learned.learn(registration);
  return additions.length > 0 ? withAdditions(bytes, additions) : bytes;
}

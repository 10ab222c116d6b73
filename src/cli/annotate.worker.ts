// The worker thread of `annotate`. It copies a block of log lines, adding a signature or an error to each line that
// holds a request.

import { workerData } from 'node:worker_threads';
import { skipCauseOf } from '../logs/line-reader.js';
import { handleCalls } from '../util/worker-thread.js';
import { type Addition, keysFor, type Mark, withAdditions } from './annotate-keys.js';
import { type BlockInput, type BlockOutput, BlockReader, countLine, isFailure, isUnknownId } from './log-worker.js';

export interface Annotated extends BlockOutput {
  readonly bytes: Uint8Array;
  /** The lines with a hash that an earlier block may explain. If there are any, `additions` are still to be made. */
  readonly entries: { number: number; position: number; marks: Mark[] }[];
  readonly additions: Addition[];
}

const reader = new BlockReader(workerData);

function annotate({ buffer, numbering }: BlockInput): Annotated {
  const block = Buffer.from(buffer);
  const additions: Addition[] = [];
  const entries: Annotated['entries'] = [];
  const output = reader.read(block, numbering, (record, number, position) => {
    const { tally } = reader;
    const [code] = record.errorCodes.filter((one) => one !== null);
    if (record.isAnnotated || (record.items.length === 0 && (record.signatures.length > 0 || code))) {
      // The line is left alone, but it may still show the document of a hash.
      if (record.items.some((item) => 'ids' in item && item.ids.length > 0)) reader.sign(record, entries.length);
      if (record.signatures.length > 0) tally.add('signed', '', number);
      else tally.add(code ? 'failed' : 'passedOver', code ?? 'NoRequest', number);
    } else if (record.items.length === 0 || record.origin.isPart) {
      // Only `digest` joins lines, so it is not known here whether another line has the text.
      tally.add('passedOver', record.lacksBody && record.origin.id ? 'NoRequest' : skipCauseOf(record), number);
    } else if (position < 0) {
      tally.add('passedOver', 'CannotAnnotate', number);
    } else {
      const marks = reader
        .sign(record, entries.length)
        .map((item) => (isFailure(item) ? item : { signature: item.signature }));
      if (marks.some(isUnknownId)) entries.push({ number, position, marks });
      else {
        additions.push({ position, text: keysFor(marks) });
        countLine(tally, marks, number);
      }
    }
  });
  if (entries.length > 0) return { ...output, bytes: block, entries, additions };
  return { ...output, bytes: withAdditions(block, additions), entries, additions: [] };
}

handleCalls(annotate, ({ bytes }) => [bytes.buffer as ArrayBuffer]);

import {
  ExportError,
  HEAD_BYTES,
  holdsRequest,
  isRegularFile,
  LearnedQueries,
  LineCounter,
  LineReader,
  type OpenLog,
  openLog,
  RecordReader,
} from '../logs/index.js';
import { counted } from '../util/format.js';
import { type Annotated, completeBlock } from './annotate-block.js';
import type { Command, ParsedArgs } from './command.js';
import { explainLogError, LOG_OPTIONS, readLogs, signingOptionsOf } from './read-logs.js';
import { emit, fail } from './terminal.js';

/** The start of an array of objects, at the top or under a few keys, with no request before it. */
const EXPORT_START = /^(?:(?!"(?:query|document|\w*body)")[^[]){0,500}\[\s*\{/;

export const ANNOTATE: Command = {
  name: 'annotate',
  operands: '[FILE]...',
  purpose: 'Copies a JSON-lines log, adding graphql_signature or graphql_signature_error to each line with a request.',
  details: [
    'A batch gets comma-separated lists, with - for none. A line that already has either key is left alone.',
    'The output is UTF-8, whatever the input was.',
    '',
    'It cannot add a key to CSV, to plain text, to JSON that spans lines or to a list of records. It refuses a file',
    'that starts that way. If such lines come later in a file, it copies them unchanged.',
    '',
    'The exit code is 1 if it could not add a key, if a file is damaged, or if nothing could be signed.',
  ],
  example: 'requests.jsonl.gz > signed.jsonl',
  options: LOG_OPTIONS,
  run,
};

async function run(args: ParsedArgs): Promise<void> {
  const field = args.text('field');
  for (const file of args.paths) if (await isRegularFile(file)) await checkBeforeWriting(file, field);
  const lineCounter = new LineCounter();
  const learned = new LearnedQueries(signingOptionsOf(args));
  await readLogs<Annotated>(args, {
    worker: new URL('./annotate.worker.js', import.meta.url),
    // When the output goes to the terminal, the progress bar would be drawn over it.
    showsProgress: !process.stdout.isTTY,
    options: { skipsOutcome: true },
    lineCounter,
    check: (log) => checkFormat(log, field),
    take: (output, start) => emit(completeBlock(output, start, learned, lineCounter)),
    copy: emit,
  });
  const left = lineCounter.countOf('CannotAnnotate');
  if (left > 0) fail(`${counted(left, 'request')} got no signature, because no key can be added there.`);
}

/** Throws if a file's format cannot be annotated. Any other trouble is reported when the file's turn comes. */
async function checkBeforeWriting(file: string, field: string | undefined): Promise<void> {
  let log: OpenLog | undefined;
  try {
    log = await openLog(file, field, () => {});
    checkFormat(log, field);
  } catch (error) {
    if (error instanceof ExportError) throw explainLogError(file, error);
  } finally {
    log?.close();
  }
}

function checkFormat({ format, head }: OpenLog, field: string | undefined): void {
  const refuse = (what: string, advice: string): never => {
    throw new ExportError(`${what}, where annotate cannot add a key and keep the rest. Use digest, or ${advice}.`);
  };
  const split = "write one record a line first, for example with jq -c '.[]'";
  if (format.kind === 'csv') refuse('It is CSV', 'export it as JSON lines');
  if (format.kind === 'json' && !format.hasOneRecordALine) refuse('It is JSON that spans lines', split);
  const isOneLine = head.length >= HEAD_BYTES && !head.includes('\n') && !head.includes('\r');
  if (isOneLine && EXPORT_START.test(head.toString('latin1', 0, 1000))) refuse('It is an export on one line', split);
  // The first line is read whole if the head has it.
  const start = head.subarray(0, Math.max(HEAD_BYTES, head.indexOf('\n')));
  const counts = { annotatable: 0, other: 0 };
  new LineReader(new RecordReader({ paths: { request: field } }), start, 'lines', {
    record(record, _number, brace) {
      if (holdsRequest(record)) counts[brace < 0 ? 'other' : 'annotatable']++;
    },
    skip() {},
  }).read();
  if (counts.other > 0 && counts.annotatable === 0)
    refuse('Its requests are in plain text or in lists', 'log one JSON object for each request');
}

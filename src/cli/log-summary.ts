// Tells the user what became of a log's lines. It names causes and line numbers, and quotes nothing.

import { type CauseCount, HASURA, type LineCounter, MAX_RECORD_BYTES, type SkipCause } from '../logs/index.js';
import { counted, wholeNumber } from '../util/format.js';
import type { ParsedArgs } from './command.js';
import { InputError, warn } from './terminal.js';

const MAX_CAUSES = 8;
const LOG_JSON = 'Log one JSON object a line, with the request under "query" or "request_body".';

const SKIPPED: Record<SkipCause, string> = {
  NoRequest: 'no GraphQL request',
  PlainText: 'plain text with no JSON or request URL',
  PartOfRequest: 'part of a request that is counted from another line, or a request to a subgraph',
  DamagedRecord: 'JSON that is cut or damaged',
  UnreadText: 'looks like GraphQL, but was not read; log one request a line, or give its key in JSON with --field',
  LineTooLong: `longer than ${MAX_RECORD_BYTES} bytes`,
  BodyNotLogged: 'requests to a GraphQL endpoint that were logged without their text; log the body or the signature',
  [HASURA.missingTextCause]: HASURA.missingTextAdvice,
  CannotAnnotate: 'requests in plain text or in a list, where no key can be added; digest reads them',
};

const EXPLANATIONS = new Map([
  ...Object.entries(SKIPPED),
  [
    'PersistedQueryOnly',
    'PersistedQueryOnly, a hash or id whose text no earlier line had; --persisted takes a manifest',
  ],
  ['MissingFragments', "MissingFragments, a span's document without its fragments; log the request or its signature"],
  ['DamagedRequest', 'a request that seems to have been cut or altered by the logger'],
]);

export interface InputSummary {
  /** The indexes of the files whose numbers count records instead of lines. */
  readonly exports: ReadonlySet<number>;
  /** Whether a file could not be read to its end, so that the log may have had more requests. */
  readonly hasFailedInput: boolean;
}

export function printSummary(
  lineCounter: LineCounter,
  args: ParsedArgs,
  { exports, hasFailedInput }: InputSummary,
): void {
  const { signed, failed, passedOver, overlong } = lineCounter.lines();
  const noun = exports.size === args.paths.length ? 'record' : 'line';
  const tooLong = overlong > 0 ? ` (${overlong} longer than ${MAX_RECORD_BYTES} bytes)` : '';
  warn(`${counted(signed, noun)} signed, ${failed} failed, ${passedOver} passed over${tooLong}.`);
  const causes = lineCounter.counts().filter(({ fate }) => fate !== 'signed');
  // A cause that hides requests is shown however rare it is.
  const shown = causes.filter((one, index) => index < MAX_CAUSES || lineCounter.unread().includes(one));
  for (const { fate, cause, count, first } of shown) {
    const file = args.paths.length > 1 ? ` of ${args.paths[first.file]}` : '';
    const where = `${exports.has(first.file) ? 'record' : 'line'} ${first.number}${file}`;
    const verb = fate === 'failed' ? 'failed' : 'passed over';
    warn(`  ${wholeNumber(count)} ${verb}: ${EXPLANATIONS.get(cause) ?? cause} (first at ${where})`);
  }
  if (signed === 0 && !args.has('allow-empty'))
    throw new InputError(`Nothing could be signed.${adviceFor(causes, args, hasFailedInput)}`);
}

function adviceFor(causes: CauseCount[], args: ParsedArgs, hasFailedInput: boolean): string {
  if (causes.length === 0) return hasFailedInput ? '' : ' The input is empty.';
  const areAll = (...allowed: SkipCause[]): boolean =>
    causes.every(({ cause }) => allowed.includes(cause as SkipCause));
  const plainText = ` The lines are plain text with no JSON or request URL in them. ${LOG_JSON}`;
  if (areAll('PlainText')) return plainText;
  if (areAll('PlainText', 'UnreadText')) return `${plainText} If they are JSON, give the key with --field.`;
  if (!areAll('PlainText', 'UnreadText', 'NoRequest')) return '';
  if (args.has('field')) return ` No line has anything at ${args.text('field')}.`;
  return ' No line held a GraphQL request under a key such as query, document, request_body, body or url. Give its key with --field.';
}

// Counts the requests whose fields a table does not know. The service, `digest` and `check` all use this.

import { ALGORITHMS } from '../../normalizer/index.js';
import { counted, countsByCause } from '../../util/format.js';
import type { Operation } from '../summary/operation.js';
import type { TableView } from '../summary/summary.js';

/**
 * A server that follows the specifications refuses a request with one of these errors, so it uses no field.
 * Every other cause is unaccounted.
 */
const INVALID_CAUSES = new Set([
  'SyntaxError',
  'NotExecutable',
  'NoOperations',
  'OperationNotFound',
  'AmbiguousOperation',
  'InvalidRequest',
  'MethodNotAllowed',
]);

export interface Accounting {
  /** The requests that may have run, but whose fields are not known. */
  unaccounted: number;
  unaccountedBy: Record<string, number>;
  /** The requests that no server could run. */
  invalid: number;
  invalidBy: Record<string, number>;
  /** Why an unknown number of requests may be missing altogether. It is left out if there is no such reason. */
  incomplete?: string[];
}

export function accountingOf({ operations, unlisted, incomplete }: TableView): Accounting {
  const accounting: Accounting = { unaccounted: 0, unaccountedBy: {}, invalid: 0, invalidBy: {} };
  if (incomplete.length > 0) accounting.incomplete = incomplete;
  for (const [cause, count] of Object.entries(unlisted)) addCause(accounting, cause, count);
  for (const operation of operations) {
    const unexamined = unexaminedOf(operation);
    if (unexamined) addCause(accounting, ...unexamined);
  }
  return accounting;
}

export function addCause(accounting: Accounting, cause: string, count: number): void {
  if (count === 0) return;
  const kind = INVALID_CAUSES.has(cause) ? 'invalid' : 'unaccounted';
  accounting[kind] += count;
  accounting[`${kind}By`][cause] = (accounting[`${kind}By`][cause] ?? 0) + count;
}

export function isComplete({ unaccounted, incomplete }: Accounting): boolean {
  return unaccounted === 0 && incomplete === undefined;
}

/** The cause and number of an entry's requests whose fields its texts do not tell. */
export function unexaminedOf({
  algorithm,
  text,
  isTruncated,
  count,
  unexamined,
}: Operation): [string, number] | undefined {
  if (text === '') return ['NoText', count];
  if (isTruncated && !ALGORITHMS[algorithm].needsSchema) return ['TextTruncated', count];
  return unexamined > 0 ? ['NoStructuralText', unexamined] : undefined;
}

/** Says what the evidence lacks. There is no line if it lacks nothing. */
export function accountingLines({ unaccounted, unaccountedBy, incomplete }: Accounting): string[] {
  const lines: string[] = [];
  if (unaccounted > 0) {
    lines.push(`The fields of ${counted(unaccounted, 'request')} are unknown: ${countsByCause(unaccountedBy)}.`);
  }
  if (incomplete) lines.push(`An unknown number of requests is missing: ${incomplete.join(', ')}.`);
  return lines;
}

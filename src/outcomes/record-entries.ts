// Decides what one log record stands for, in the same way for `digest` and for the service's receivers.

import type { SignedDocument } from '../core/signing/result.js';
import {
  type Failure,
  holdsRequest,
  isUnsigned,
  type LogRecord,
  mayEndRequest,
  type SkipCause,
  skipCauseOf,
} from '../logs/index.js';
import type { EntryItem, EntryWriter } from './entries.js';

export interface RecordRules {
  sign(record: LogRecord): (SignedDocument | Failure)[];
  /** Gives the items of a record that has a gateway's signatures or errors. `fresh` is its own request, signed anew. */
  chooseItems(record: LogRecord, fresh: EntryItem[]): EntryItem[];
  /** Is told of a record that holds no request, unless another line may still explain it. */
  skip(cause: SkipCause, number: number): void;
}

/** Returns the record's items, or undefined if it holds no request. */
export function addRecord(
  entries: EntryWriter,
  record: LogRecord,
  number: number,
  rules: RecordRules,
): EntryItem[] | undefined {
  if (record.droppedCount > 0) {
    const items = [{ code: 'RecordsLost', cause: 'RecordsLost', count: record.droppedCount }];
    entries.add({ ...record, status: undefined }, number, items);
    return items;
  }
  if (holdsRequest(record) && !record.origin.isPart) {
    const fresh = rules.sign(record).map((result) => (isUnsigned(result) ? result : entries.identityOf(result)));
    const items = fresh.length > 0 && record.signatures.length === 0 ? fresh : rules.chooseItems(record, fresh);
    entries.add(record, number, items);
    return items;
  }
  const cause = skipCauseOf(record);
  // Another line with the same id may have the text, and a status of 4xx shows that the request did not run.
  const isMissing = cause === record.origin.missingTextCause;
  // Other lines may show that its path is an endpoint.
  const isUndecided = cause === 'NoRequest' && record.unmarkedPath !== undefined;
  if (isMissing || isUndecided) {
    entries.add(record, number, [], cause);
    return undefined;
  }
  rules.skip(cause, number);
  if (mayEndRequest(record)) entries.add(record, number, []);
  return undefined;
}

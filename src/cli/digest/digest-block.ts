// Turns a block of lines into the operations they hold, with their outcomes.

import { isUnsigned } from '../../logs/index.js';
import { EntryWriter, type PackedEntries } from '../../outcomes/entries.js';
import { addRecord, type RecordRules } from '../../outcomes/record-entries.js';
import {
  type BlockInput,
  type BlockOutput,
  type BlockReader,
  countLine,
  isUnknownId,
  type LogOptions,
} from '../block-reader.js';

export interface DigestOptions extends Pick<LogOptions, 'paths' | 'unit'> {
  /** Whether to sign a request again although its line has a signature. */
  readonly signsAnew: boolean;
}

/** Whether any record had each of the two keys that can mark a failure. */
export interface FailureKeys {
  status: boolean;
  errors: boolean;
}

export interface Digested extends BlockOutput {
  readonly entries: PackedEntries;
  readonly failureKeys: FailureKeys;
}

export function digestBlock(
  reader: BlockReader,
  options: LogOptions & DigestOptions,
  { buffer, numbering }: BlockInput,
): Digested {
  const entries = new EntryWriter(options.algorithm);
  const failureKeys = { status: false, errors: false };
  const rules: RecordRules = {
    sign: (record) => reader.sign(record, entries.count),
    // A logged signature is used as it is. But if the request is there too, that is signed when an algorithm was asked
    // for, or when the signature is only a header, which the client may have forged.
    chooseItems: (record, fresh) =>
      (options.signsAnew || !record.isAnnotated) && !fresh.every(isUnsigned)
        ? fresh
        : entries.loggedItems(record, fresh),
    skip: (cause, number) => reader.lineCounter.add('passedOver', cause, number),
  };
  const output = reader.read(Buffer.from(buffer), numbering, (record, number) => {
    failureKeys.status ||= record.hasStatus;
    failureKeys.errors ||= record.hasErrorsKey;
    const items = addRecord(entries, record, number, rules);
    if (items && !items.some(isUnknownId)) countLine(reader.lineCounter, items, number);
  });
  return { ...output, entries: entries.pack(), failureKeys };
}

// Reads and signs the records of a block, for the worker threads of `annotate` and `digest`.

import type { SignedDocument } from '../core/signing/result.js';
import {
  type CauseCount,
  type Failure,
  isUnsigned,
  LineCounter,
  LineReader,
  type LogRecord,
  type Numbering,
  type RecordOptions,
  RecordReader,
  RecordSigner,
  type Registration,
  type SigningOptions,
  type Visitor,
} from '../logs/index.js';
import { ManifestIndex, type ManifestIndexData } from '../persisted/manifest-index.js';

/** Plain data, so that it can be sent to other threads. */
export interface LogOptions extends SigningOptions, RecordOptions {
  readonly manifests: ManifestIndexData;
}

export interface BlockInput {
  readonly buffer: ArrayBuffer;
  readonly numbering: Numbering;
}

export interface BlockOutput {
  /** The lines whose fate is settled. The main thread counts those that depend on earlier lines. */
  readonly counts: CauseCount[];
  /** How far the block advances the line or record numbers. */
  readonly length: number;
  /** `before` is the index of the first of the output's entries that may use it. */
  readonly registrations: (Registration & { before: number })[];
}

export class BlockReader {
  lineCounter = new LineCounter();
  private registrations = new Map<string, BlockOutput['registrations'][number]>();
  private readonly records: RecordReader;
  private readonly signer: RecordSigner;

  constructor(options: LogOptions) {
    const manifests = new ManifestIndex(options.manifests);
    this.records = new RecordReader(options, (id) => manifests.has(id));
    this.signer = new RecordSigner(options, manifests);
  }

  read(bytes: Buffer, numbering: Numbering, record: Visitor['record']): BlockOutput {
    [this.lineCounter, this.registrations] = [new LineCounter(), new Map()];
    const skip: Visitor['skip'] = (cause, number) => this.lineCounter.add('passedOver', cause, number);
    const length = new LineReader(this.records, bytes, numbering, { record, skip }).read();
    return { counts: this.lineCounter.counts(), length, registrations: [...this.registrations.values()] };
  }

  /** `entryCount` is the number of entries that the output has so far. */
  sign(record: LogRecord, entryCount: number): (SignedDocument | Failure)[] {
    if (record.items.length === 0) return [];
    return this.signer.sign(record, (registration) => {
      const key = `${registration.id}:${registration.operationName}`;
      if (!this.registrations.has(key)) this.registrations.set(key, { ...registration, before: entryCount });
    });
  }
}

/** Whether an earlier line may have shown the document of this item's hash. */
export function isUnknownId(item: object): boolean {
  return isUnsigned(item) && item.id !== undefined;
}

/** A line counts as signed if any of its items is. */
export function countLine(lineCounter: LineCounter, items: object[], number: number, file = 0): void {
  if (!items.every(isUnsigned)) lineCounter.add('signed', '', number, file);
  else lineCounter.add('failed', items[0].cause, number, file);
}

// Reads one batch of log records into entries. It runs on the receivers' worker thread.

import { Readable } from 'node:stream';
import { charsetByStart, decodeText } from '../core/request/decode.js';
import { toTransferable } from '../core/signing/result.js';
import {
  blocksOf,
  ExportError,
  type Failure,
  formatOf,
  HEAD_BYTES,
  isRefusedStatus,
  isUnsigned,
  LineCounter,
  LineReader,
  type LogRecord,
  MAX_RECORD_BYTES,
  mayBeRequest,
  type RecordReader,
  type SkipCause,
  type Visitor,
} from '../logs/index.js';
import { ByteOrderMark, isByteOrderMark } from '../normalizer/index.js';
import { type BatchFormat, type ReadBatch, type RecordCounts, reject } from './batch.js';
import type { BatchSigner } from './batch-signer.js';
import { compressEntries, type EntryItem, type EntryWriter } from './entries.js';
import { readOtlpJson } from './otlp-json.js';
import { readOtlpProtobuf } from './otlp-protobuf.js';
import type { OtlpRecord } from './otlp-record.js';
import { addRecord, type RecordRules } from './record-entries.js';

const CHUNK_BYTES = 512 * 1024;
const PACK_ENTRIES = 1000;
const PACK_TEXT_LENGTH = 1024 * 1024;
/** A gateway lists a longer batch's other items as one more entry, which is not a request. */
const MAX_LISTED_ITEMS = 10;
const NOT_RECORDS: SkipCause[] = ['PlainText', 'DamagedRecord', 'UnreadText', 'LineTooLong'];

export class BatchReader implements Visitor {
  private readonly entries: EntryWriter;
  private readonly skipped = new LineCounter();
  private readonly counts: RecordCounts = { accepted: 0, rejectedBy: {} };
  private readonly packs: Uint8Array[] = [];
  private readonly loneLines: LineReader;
  private readonly rules: RecordRules = {
    sign: (record) => this.sign(record),
    chooseItems: (record, fresh) => this.chooseItems(record, fresh),
    skip: (cause) => this.skipped.add('passedOver', cause, 0),
  };
  private packedTextLength = 0;
  private hasRequests = false;

  constructor(
    private readonly records: RecordReader,
    private readonly signer: BatchSigner,
  ) {
    this.entries = signer.entries;
    this.loneLines = new LineReader(records, Buffer.alloc(0), 'none', this);
  }

  /** Rejects with a `Problem` if the batch as a whole is not valid. */
  async read(format: BatchFormat, bytes: Buffer): Promise<ReadBatch> {
    if (format === 'otlp-protobuf') readOtlpProtobuf(bytes, (record) => this.readOtlp(record));
    else if (format === 'otlp-json') readOtlpJson(decodeText(bytes, 'utf-8'), (record) => this.readOtlp(record));
    else if (format === 'json') await this.readLog(asUtf8(bytes));
    // A syslog message has a header, such as `<190>Jan  1 12:00:00 host nginx: `, before its JSON.
    else
      for (const [message] of bytes.toString().matchAll(/[^\r\n\0]+/g))
        this.loneLines.readLoneLine(message.slice(Math.max(0, message.search(/\{\s*"/))));
    this.pack();
    const { packs, counts, hasRequests } = this;
    const { lookups, bugs } = this.signer.context.stats;
    for (const resolved of lookups?.resolved ?? []) resolved.result = toTransferable(resolved.result);
    const unread = this.skipped.unread().map(({ cause, count }) => ({ cause, count }));
    return { packs, counts, unread, hasRequests, lookups, bugs };
  }

  record(record: LogRecord): void {
    const { entries } = this;
    const countBefore = entries.count;
    // The service has seen such a request, so it is not one whose text is missing.
    if (record.hadNoOperation) entries.add(record, 0, [reportOf('-', record.status)]);
    else addRecord(entries, record, 0, this.rules);
    if (entries.count === countBefore) reject(this.counts, 'NoSignature');
    if (entries.count >= PACK_ENTRIES || entries.textLength - this.packedTextLength > PACK_TEXT_LENGTH) this.pack();
  }

  skip(cause: SkipCause): void {
    this.skipped.add('passedOver', cause, 0);
    reject(this.counts, NOT_RECORDS.includes(cause) ? 'Unreadable' : 'NoSignature');
  }

  private sign(record: LogRecord): ReturnType<RecordRules['sign']> {
    this.hasRequests ||= record.items.length > 0 && record.signatures.length === 0;
    return this.signer.sign(record);
  }

  /** The service counted these items when the gateway asked it, unless the gateway could not reach it. */
  private chooseItems(record: LogRecord, fresh: EntryItem[]): EntryItem[] {
    return this.entries.loggedItems(record, fresh).map((item, index) => {
      if (!isUnsigned(item)) return this.entries.asCounted(item);
      return item.cause === 'GatewayError'
        ? item
        : reportOf(item.code, index < MAX_LISTED_ITEMS ? record.status : undefined);
    });
  }

  private async readLog(bytes: Buffer): Promise<void> {
    const pieces = Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, index) =>
      bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
    );
    const head = bytes.subarray(0, HEAD_BYTES);
    try {
      const log = {
        padding: 0,
        head,
        format: formatOf(head, undefined),
        chunks: Readable.from(pieces),
        close(): void {},
      };
      for await (const block of blocksOf(log, false)) {
        if (block.kind === 'overlong') this.skip('LineTooLong');
        if (block.kind === 'read') new LineReader(this.records, block.bytes, block.numbering, this).read();
      }
    } catch (error) {
      if (!(error instanceof ExportError)) throw error;
      this.skip('DamagedRecord');
    }
  }

  private readOtlp({ attributes, line }: OtlpRecord): void {
    for (const value of attributes.values())
      if (value.length > MAX_RECORD_BYTES) {
        this.skip('LineTooLong');
        return;
      }
    const record = this.records.readAttributes(attributes);
    // A shipper that does not parse a log puts each line in the body.
    const hasContent = mayBeRequest(record) || record.hadNoOperation || record.droppedCount > 0;
    if (hasContent || !line || !/[{/]/.test(line)) this.loneLines.readLoneRecord(record);
    else this.loneLines.readLoneLine(line);
  }

  private pack(): void {
    this.packs.push(compressEntries(this.entries.pack()));
    this.packedTextLength = this.entries.textLength;
  }
}

/** Stands for an item that got no signature, and that has been counted. Only a refusal by the server is news. */
function reportOf(code: string, status: number | undefined): Failure {
  return { code, cause: 'RefusalReported', count: isRefusedStatus(status) ? 1 : 0 };
}

function asUtf8(bytes: Buffer): Buffer {
  if ((charsetByStart(bytes) ?? 'utf-8') !== 'utf-8') return Buffer.from(decodeText(bytes, 'utf-8'));
  return bytes.subarray(isByteOrderMark(bytes, 0) ? ByteOrderMark.Length : 0);
}

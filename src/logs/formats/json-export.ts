// Cuts a stream of JSON of any size into records, each on one line, in bounded memory.

import { Tokenizer, TokenType } from '@streamparser/json';
import { Char } from '../../normalizer/index.js';
import { ExportError } from './format.js';
import { MAX_RECORD_BYTES } from './lines.js';

/** The tokenizer keeps a whole string in memory. */
const MAX_TOKEN_BYTES = 32 * 1024 * 1024;
const MAX_EXPORT_DEPTH = 1000;
/** The arrays under these keys never hold records. */
const NO_RECORDS = /variables$|^(?:res|response|errors|attributes|headers|tags)$/i;
const REQUEST_KEYS = /^(?:query|document|body|request|request_body)$/;
const LETTER = 0x61;

/** What may be a record: an object at the top, or an object or array that is an item of an array. */
interface Candidate {
  readonly start: number;
  readonly depth: number;
  /** Where the finished candidates in its arrays begin and end. */
  items: number[];
  itemBytes: number;
  /** Whether it proved too large for one record, so that its items are the records. */
  isSplit: boolean;
  hasRequestKey: boolean;
}

/**
 * An object that is small enough is one record, and the reader of records looks into its arrays. A larger one, such as
 * a HAR file or a batch of OTLP, is replaced by the objects and arrays in its arrays. So this needs to know no format.
 */
export class JsonExportSplitter {
  private readonly tokenizer = new Tokenizer({ separator: '' });
  /** For each open bracket, whether it is an array, and whether its items can be records. */
  private readonly brackets: { isArray: boolean; holdsRecords: boolean }[] = [];
  private readonly open: Candidate[] = [];
  private lastString = '';
  private lastStringAt = 0;
  private key = '';
  private lastTokenAt = 0;
  /** The input from `keptFrom` on, which is all that an unfinished record needs. */
  private kept: Buffer = Buffer.alloc(0);
  private keptFrom = 0;

  /** `onRecord` gets undefined for a record that is too large to read. */
  constructor(private readonly onRecord: (record: Buffer | undefined) => void) {
    this.tokenizer.onToken = ({ token, value, offset }) => this.onToken(token, value, offset);
  }

  /** Throws `ExportError` after it has passed on every record that was whole. */
  write(chunk: Buffer): void {
    this.kept = Buffer.concat([this.kept, chunk]);
    const end = this.keptFrom + this.kept.length;
    // Only the structure matters here, and the tokenizer would refuse a file for one byte that is not UTF-8.
    const ascii = Buffer.from(chunk);
    for (let index = 0; index < ascii.length; index++) if (ascii[index] > 0x7f) ascii[index] = LETTER;
    try {
      this.tokenizer.write(ascii);
    } catch {
      throw this.failure(`Its JSON is damaged after byte ${this.lastTokenAt}.`);
    }
    if (end - this.lastTokenAt > MAX_TOKEN_BYTES) {
      throw this.failure(`It has a string of more than ${MAX_TOKEN_BYTES} bytes. Export it without response bodies.`);
    }
    this.splitLarge(end);
    const needed = this.open.find(({ isSplit }) => !isSplit)?.start ?? end;
    this.kept = this.kept.subarray(needed - this.keptFrom);
    this.keptFrom = needed;
  }

  end(): void {
    if (this.brackets.length > 0) throw this.failure('Its JSON ends too early.');
  }

  private failure(reason: string): ExportError {
    this.splitLarge(Number.POSITIVE_INFINITY);
    return new ExportError(`${reason} What came before was read.`);
  }

  private onToken(token: TokenType, value: unknown, offset: number): void {
    this.lastTokenAt = offset;
    if (token === TokenType.STRING) [this.lastString, this.lastStringAt] = [value as string, offset];
    else if (token === TokenType.COLON) this.onKey(this.lastString.length < 100 ? this.lastString : '');
    else if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET)
      this.onOpen(token === TokenType.LEFT_BRACKET, offset);
    else if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET)
      this.onClose(token === TokenType.RIGHT_BRACKET, offset + 1);
  }

  private onKey(key: string): void {
    this.key = key;
    const candidate = this.open.at(-1);
    if (candidate && candidate.depth === this.brackets.length) candidate.hasRequestKey ||= REQUEST_KEYS.test(key);
  }

  private onOpen(isArray: boolean, start: number): void {
    const parent = this.brackets.at(-1);
    const holdsRecords = !parent || (parent.holdsRecords && (parent.isArray || !NO_RECORDS.test(this.key)));
    const depth = this.brackets.push({ isArray, holdsRecords });
    if (depth > MAX_EXPORT_DEPTH) throw new ExportError();
    const isCandidate = parent ? parent.isArray : !isArray;
    if (!holdsRecords || !isCandidate) return;
    this.open.push({ start, depth, items: [], itemBytes: 0, isSplit: false, hasRequestKey: false });
  }

  private onClose(isArray: boolean, end: number): void {
    const isCandidate = this.open.at(-1)?.depth === this.brackets.length;
    if (this.brackets.pop()?.isArray !== isArray) throw new ExportError();
    if (!isCandidate) return;
    this.splitLarge(end);
    const { start, isSplit, itemBytes, hasRequestKey } = this.open.pop() as Candidate;
    // An array with no string or key in it is only data, such as a point of a chart.
    if (isArray && this.lastStringAt < start) return;
    const parent = this.open.at(-1);
    if (parent) parent.itemBytes += end - start;
    // A large object that is not mostly its items is a record itself.
    if (isSplit && (hasRequestKey || itemBytes < (end - start) / 2)) this.onRecord(undefined);
    else if (!isSplit && parent?.isSplit === false) parent.items.push(start, end);
    else if (!isSplit) this.emit(start, end);
  }

  private splitLarge(position: number): void {
    for (const candidate of this.open) {
      if (position - candidate.start <= MAX_RECORD_BYTES) break;
      for (let index = 0; index < candidate.items.length; index += 2)
        this.emit(candidate.items[index], candidate.items[index + 1]);
      candidate.items = [];
      candidate.isSplit = true;
    }
  }

  private emit(start: number, end: number): void {
    const record = this.kept.subarray(start - this.keptFrom, end - this.keptFrom);
    for (const char of [Char.LineFeed, Char.Return]) {
      for (let at = record.indexOf(char); at >= 0; at = record.indexOf(char, at + 1)) record[at] = Char.Space;
    }
    this.onRecord(record);
  }
}

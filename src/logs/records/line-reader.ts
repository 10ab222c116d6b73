// Finds the records in a block of lines: after a prefix, in plain text, or in the lists of a larger record.

import { type Item, MAX_BATCH_ITEMS } from '../../core/request/fields.js';
import { JsonReader } from '../../core/request/formats/json-reader.js';
import { Problem } from '../../core/request/problem.js';
import { Char } from '../../normalizer/index.js';
import { forEachLine, type Line, MAX_RECORD_BYTES, type Numbering } from '../formats/lines.js';
import type { SkipCause } from '../line-counter.js';
import { ClosingBraces } from './closing-braces.js';
import { beginsLikeJson, isRowAt, objectStart, withoutVariables } from './field-collector.js';
import type { LogRecord, RecordReader } from './record.js';
import { textLineFields, withJsonEscapes } from './text-line.js';

const MAX_LIST_DEPTH = 8;
/** Such a line only holds an array's elements together, or is what log rotation left. */
const FILLER = /^[\s\0[\],]*$/;
const MENTIONS_REQUEST =
  /\b(?:query|mutation|subscription)(?: \w{1,200})? ?(?:\{|\(\$)|"(?:query|operationName)\\?"|persistedQuery|graphql_signature|graphql\.(?:document|source)|\bquery[=:] ?["']?\{/;

/** The lists of requests in one record, by what they hold. A list that repeats another is a copy, as Rails logs one. */
type Batch = Map<string, Item[]>;

export interface Visitor {
  /** `brace` is where the record's closing brace is in the block, or -1 if no key can be added there. */
  record(record: LogRecord, number: number, brace: number): void;
  skip(cause: SkipCause, number: number): void;
}

export function holdsRequest({ items, signatures, errorCodes }: LogRecord): boolean {
  return items.length + signatures.length + errorCodes.length > 0;
}

/** Whether it holds a request, or may be about one whose text was not logged. */
export function mayBeRequest(record: LogRecord): boolean {
  return holdsRequest(record) || record.lacksBody || record.unmarkedPath !== undefined;
}

/** Why a record that holds no request is skipped. */
export function skipCauseOf({ origin, lacksBody, rest }: LogRecord): SkipCause {
  if (origin.isPart) return 'PartOfRequest';
  if (rest.hasUnread) return 'DamagedRecord';
  if (lacksBody) return origin.missingTextCause;
  return rest.hasStrayDocument || rest.messages.some((message) => MENTIONS_REQUEST.test(message))
    ? 'UnreadText'
    : 'NoRequest';
}

/** Whether it may give the outcome of a request that stands on another line. */
export function mayEndRequest({ origin, durationMs, isFailure }: LogRecord): boolean {
  const isLine = origin.id !== undefined && origin.spanName === undefined && !origin.isPart;
  return isLine && (durationMs !== undefined || isFailure !== undefined);
}

/** Reads one block. */
export class LineReader {
  private number = 0;
  private visited = 0;
  /** List items with no request that are not yet counted. They count as records only if their list has a request too. */
  private idleItems = 0;

  constructor(
    private readonly records: RecordReader,
    private readonly bytes: Buffer,
    private readonly numbering: Numbering,
    private readonly visitor: Visitor,
  ) {}

  /** Returns how far the block advances the numbers. */
  read(): number {
    const lineCount = forEachLine(this.bytes, (line) => {
      this.number = this.numbering === 'lines' ? line.number : 1;
      if (line.text === undefined) this.skip('LineTooLong');
      else this.readLine(line.text, line, 0);
    });
    return this.numbering === 'lines' ? lineCount : this.numbering === 'records' ? this.visited : 0;
  }

  /** Reads a line that came by itself, and not in the block. */
  readLoneLine(text: string): void {
    if (text.length > MAX_RECORD_BYTES) this.skip('LineTooLong');
    else this.readLine(text, undefined, 0);
  }

  /** The same for a record that has been read already. */
  readLoneRecord(record: LogRecord): void {
    this.expand(record, -1, 0);
  }

  private nextNumber(): number {
    this.countIdleItems();
    return this.advance();
  }

  private countIdleItems(): void {
    for (; this.idleItems > 0; this.idleItems--) this.visitor.skip('NoRequest', this.advance());
  }

  private advance(): number {
    this.visited++;
    return this.numbering === 'records' ? this.visited : this.number;
  }

  private skip(cause: SkipCause): void {
    this.visitor.skip(cause, this.nextNumber());
  }

  /** `line` is undefined for a line that stood in a string. */
  private readLine(written: string, line: Line | undefined, depth: number): void {
    if (this.isWholeArray(written)) {
      const visitedBefore = this.visited;
      // The array may be a list of records or one row. `readList` tells those apart among a list's items, so wrap it.
      const list = `[${written}]`;
      this.readList(new JsonReader(list), list, undefined, depth);
      if (this.visited === visitedBefore) this.skip('NoRequest');
      return;
    }
    const start = objectStart(written);
    if (start < 0) {
      this.readText(written, depth);
      return;
    }
    const text = written.includes('\\x', start) ? withJsonEscapes(written.slice(start)) : written.slice(start);
    const json = new JsonReader(text);
    const prefix = written.slice(0, start);
    const beside = start > 0 ? textLineFields(prefix) : undefined;
    const braces = line && new ClosingBraces(this.bytes, line, text);
    const isPrefixRead = !beside || beside.has('url') || beside.has('request_body');
    let hasUnread = !isPrefixRead && MENTIONS_REQUEST.test(prefix);
    let hasRequest = false;
    for (;;) {
      const recordStart = json.position;
      const record = this.records.readNext(json, text, beside);
      // In a URL, JSON is only the value of one parameter.
      const isInUrl = record && beside?.has('url') && prefix.endsWith('=') && !holdsRequest(record);
      if (!record || isInUrl) {
        if (!record && (recordStart > 0 || beginsLikeJson(text))) this.skip('DamagedRecord');
        else this.readText(written, depth);
        return;
      }
      hasRequest ||= holdsRequest(record);
      this.expand(record, braces?.at(json.position - 1) ?? -1, depth);
      if (json.position === text.length) break;
      const rest = text.slice(json.position);
      const next = objectStart(rest);
      const between = rest.slice(0, Math.max(0, next));
      // After a request, an object is another record only if no text comes between. Such text could say that the object
      // is something else, such as the response.
      if (next < 0 || (hasRequest && !FILLER.test(between))) {
        hasUnread ||= this.mayHoldRequest(rest, depth);
        break;
      }
      hasUnread ||= MENTIONS_REQUEST.test(between);
      json.position += next;
    }
    if (hasUnread) this.skip('UnreadText');
  }

  /**
   * Reads the rest of a line without counting it. What looks like a request there may be a second one or a copy of the
   * first, so the caller reports it as unread.
   */
  private mayHoldRequest(rest: string, depth: number): boolean {
    if (FILLER.test(rest)) return false;
    if (depth > MAX_LIST_DEPTH) return MENTIONS_REQUEST.test(rest);
    const text = withoutVariables(rest);
    const causes = new Set<SkipCause>();
    const visitor: Visitor = {
      record: (record) => causes.add(holdsRequest(record) ? 'UnreadText' : skipCauseOf(record)),
      skip: (cause) => causes.add(cause),
    };
    new LineReader(this.records, this.bytes, 'none', visitor).readLine(text, undefined, depth + 1);
    return causes.has('UnreadText') || (causes.has('DamagedRecord') && MENTIONS_REQUEST.test(text));
  }

  /** In a log of lines, a plain array of objects is left to `readLine`, so that `annotate` can add a key to each. */
  private isWholeArray(text: string): boolean {
    if (text.charCodeAt(0) !== Char.OpenBracket) return false;
    const isOrBeginsWithRow = isRowAt(text, 0) || isRowAt(text, '['.length);
    return (this.numbering !== 'lines' || isOrBeginsWithRow) && isJson(text);
  }

  private readText(text: string, depth: number): void {
    if (FILLER.test(text)) return;
    const fields = textLineFields(text);
    const record = fields.has('url') || fields.has('request_body') ? this.records.readAttributes(fields) : undefined;
    if (record && mayBeRequest(record)) this.visitor.record(record, this.nextNumber(), -1);
    else if (fields.has('url') || text.trim() === '{}') this.skip('NoRequest');
    else this.skip(MENTIONS_REQUEST.test(text) ? 'UnreadText' : 'PlainText');
    // Two processes that write to one access log can put two entries on one line.
    const rest = fields.has('url') ? text.slice(text.indexOf(' HTTP/') + 1) : '';
    if (rest.includes(' HTTP/') && this.mayHoldRequest(rest, depth)) this.skip('UnreadText');
  }

  /** Visits the records in an envelope such as `{"events": […]}`, or the record itself if its lists hold nothing of use. */
  private expand(record: LogRecord, brace: number, depth: number): void {
    const visitedBefore = this.visited;
    const batch: Batch = new Map();
    if (record.rest.lists.length > 0 && !holdsRequest(record) && !record.origin.isPart) {
      const isRequest =
        record.durationMs !== undefined || record.status !== undefined || record.origin.traceId !== undefined;
      for (const list of record.rest.lists)
        this.readList(new JsonReader(list), list, isRequest ? batch : undefined, depth + 1);
    }
    if (batch.size > 0) this.visitor.record(withBatch(record, [...batch.values()].flat()), this.nextNumber(), brace);
    else if (this.visited === visitedBefore) {
      if (depth === 0 || matters(record)) this.visitor.record(record, this.nextNumber(), brace);
      else this.idleItems++;
    }
    if (record.hasOtherRequest || record.rest.tails.some((tail) => this.mayHoldRequest(tail, depth)))
      this.skip('UnreadText');
  }

  /** With a `batch`, the requests that have no duration of their own are added to it. */
  private readList(json: JsonReader, source: string, batch: Batch | undefined, depth: number): void {
    if (depth > MAX_LIST_DEPTH) {
      if (MENTIONS_REQUEST.test(json.readSource())) this.skip('DamagedRecord');
      return;
    }
    const [visitedBefore, idleBefore] = [this.visited, this.idleItems];
    const items: Item[] = [];
    json.forEachItem(() => {
      if (json.isAtObject() || isRowAt(source, json.position))
        this.readItem(this.records.readNext(json, source) as LogRecord, batch && items, depth);
      else if (json.isAtArray()) this.readList(json, source, batch, depth + 1);
      else {
        const value = json.readShallow();
        if (typeof value !== 'string') return;
        if (/\{\s*"| HTTP\//.test(value)) this.readLine(value, undefined, depth);
        else if (MENTIONS_REQUEST.test(value)) this.skip('UnreadText');
      }
    });
    if (items.length > 0) batch?.set(JSON.stringify(items.map(identityOf)), items);
    if (this.visited > visitedBefore) this.countIdleItems();
    else this.idleItems = idleBefore;
  }

  private readItem(record: LogRecord, batch: Item[] | undefined, depth: number): void {
    const isBare = record.items.length > 0 && record.durationMs === undefined && record.time === undefined;
    if (!batch || !isBare || batch.length >= MAX_BATCH_ITEMS) this.expand(record, -1, depth);
    else if (!record.origin.isPart) batch.push(...record.items);
  }
}

function identityOf(item: Item): unknown {
  return item instanceof Problem ? item.code : [item.query, item.operationName, item.ids];
}

function isJson(text: string): boolean {
  const json = new JsonReader(text);
  try {
    json.skip();
    json.expectEnd();
    return true;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return false;
  }
}

function matters(record: LogRecord): boolean {
  return (
    mayBeRequest(record) ||
    mayEndRequest(record) ||
    record.droppedCount > 0 ||
    record.hadNoOperation ||
    skipCauseOf(record) !== 'NoRequest'
  );
}

/** Tracing events repeat their enclosing spans, so join them by trace id. */
function withBatch(record: LogRecord, items: Item[]): LogRecord {
  const { origin, durationMs } = record;
  const isEvent =
    origin.traceId !== undefined && (origin.repeats || (durationMs === undefined && record.status === undefined));
  return {
    ...record,
    items,
    lacksBody: false,
    origin: isEvent ? { ...origin, id: origin.traceId, repeats: true } : origin,
  };
}

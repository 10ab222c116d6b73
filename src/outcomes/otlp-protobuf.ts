// OTLP's logs service in protobuf. Only protobufjs's `Reader` is used: its full decoder is six times slower, and
// refuses a whole batch because of one string that is not UTF-8. The numbers are the fields' in OTLP's .proto files.

import protobuf from 'protobufjs/minimal.js';
import { Problem } from '../core/request/problem.js';
import {
  type AnyValue,
  addAttribute,
  addBody,
  MAX_ATTRIBUTES,
  MAX_VALUE_DEPTH,
  type OtlpRecord,
} from './otlp-record.js';

const enum WireType {
  Varint = 0,
  Fixed64 = 1,
  Delimited = 2,
}

const tagOf = (field: number, type: WireType): number => (field << 3) | type;

const RESOURCE_LOGS = tagOf(1, WireType.Delimited);
const SCOPE_LOGS = tagOf(2, WireType.Delimited);
const LOG_RECORDS = tagOf(2, WireType.Delimited);
const BODY = tagOf(5, WireType.Delimited);
const ATTRIBUTES = tagOf(6, WireType.Delimited);
const KEY = tagOf(1, WireType.Delimited);
const VALUE = tagOf(2, WireType.Delimited);
const VALUES = tagOf(1, WireType.Delimited);
const STRING_VALUE = tagOf(1, WireType.Delimited);
const BOOL_VALUE = tagOf(2, WireType.Varint);
const INT_VALUE = tagOf(3, WireType.Varint);
const DOUBLE_VALUE = tagOf(4, WireType.Fixed64);
const ARRAY_VALUE = tagOf(5, WireType.Delimited);
const KVLIST_VALUE = tagOf(6, WireType.Delimited);

const NOT_PROTOBUF = new Problem('InvalidRequest', 'The body is not an ExportLogsServiceRequest in protobuf.');

/** Calls `visit` for each log record of an `ExportLogsServiceRequest`. Throws a `Problem` if the bytes are not one. */
export function readOtlpProtobuf(bytes: Buffer, visit: (record: OtlpRecord) => void): void {
  const decoder = new Decoder(bytes);
  decoder.forEach(bytes.length, RESOURCE_LOGS, (resourceEnd) =>
    decoder.forEach(resourceEnd, SCOPE_LOGS, (scopeEnd) =>
      decoder.forEach(scopeEnd, LOG_RECORDS, (end) => visit(decoder.record(end))),
    ),
  );
}

/** Each method reads one message, given the position at which it ends. */
class Decoder {
  private readonly reader: protobuf.Reader;

  constructor(private readonly bytes: Buffer) {
    this.reader = protobuf.Reader.create(bytes);
  }

  /** Calls `read` for each field with that tag, which must be a message. */
  forEach(end: number, wanted: number, read: (end: number) => void): void {
    while (this.hasField(end)) {
      const tag = this.decode(() => this.reader.uint32());
      if (tag === wanted) read(this.decode(() => this.endOfField(end)));
      else this.decode(() => this.skip(tag));
    }
  }

  record(end: number): OtlpRecord {
    const record: OtlpRecord = { attributes: new Map(), line: undefined };
    this.decode(() => {
      while (this.hasField(end)) {
        const tag = this.reader.uint32();
        if (tag === ATTRIBUTES) addAttribute(record, ...this.keyValue(this.endOfField(end), 0));
        else if (tag === BODY) addBody(record, this.value(this.endOfField(end), 0));
        else this.skip(tag);
      }
    });
    return record;
  }

  private keyValue(end: number, depth: number): [string, AnyValue] {
    const pair: [string, AnyValue] = ['', null];
    while (this.hasField(end)) {
      const tag = this.reader.uint32();
      if (tag === KEY) pair[0] = this.string(end);
      else if (tag === VALUE) pair[1] = this.value(this.endOfField(end), depth);
      else this.skip(tag);
    }
    return pair;
  }

  private value(end: number, depth: number): AnyValue {
    const { reader } = this;
    let value: AnyValue = null;
    while (this.hasField(end)) {
      const tag = reader.uint32();
      if (tag === STRING_VALUE) value = this.string(end);
      else if (tag === BOOL_VALUE) value = reader.bool();
      else if (tag === INT_VALUE) value = Number(reader.int64());
      else if (tag === DOUBLE_VALUE) value = reader.double();
      else if (tag === ARRAY_VALUE && depth < MAX_VALUE_DEPTH)
        value = this.list(end, (at) => this.value(at, depth + 1));
      else if (tag === KVLIST_VALUE && depth < MAX_VALUE_DEPTH)
        value = Object.fromEntries(this.list(end, (at) => this.keyValue(at, depth + 1)));
      else this.skip(tag);
    }
    return value;
  }

  private list<Item>(outerEnd: number, read: (end: number) => Item): Item[] {
    const items: Item[] = [];
    this.forEach(this.endOfField(outerEnd), VALUES, (end) => {
      if (items.length < MAX_ATTRIBUTES) items.push(read(end));
      else this.reader.pos = end;
    });
    return items;
  }

  private string(outerEnd: number): string {
    const end = this.endOfField(outerEnd);
    const text = this.bytes.toString('utf8', this.reader.pos, end);
    this.reader.pos = end;
    return text;
  }

  private hasField(end: number): boolean {
    if (this.reader.pos > end) throw NOT_PROTOBUF;
    return this.reader.pos < end;
  }

  private endOfField(outerEnd: number): number {
    const end = this.reader.uint32() + this.reader.pos;
    if (end > outerEnd) throw NOT_PROTOBUF;
    return end;
  }

  private skip(tag: number): void {
    if (tag >>> 3 === 0) throw NOT_PROTOBUF;
    this.reader.skipType(tag & 7);
  }

  /** protobufjs throws its own errors for bytes that end early or have an unknown wire type. */
  private decode<Value>(read: () => Value): Value {
    try {
      return read();
    } catch {
      throw NOT_PROTOBUF;
    }
  }
}

/** An `ExportLogsServiceResponse` with its `partial_success`. */
export function encodePartialSuccess(rejected: number, message: string): Uint8Array {
  const writer = protobuf.Writer.create().uint32(tagOf(1, WireType.Delimited)).fork();
  return writer
    .uint32(tagOf(1, WireType.Varint))
    .int64(rejected)
    .uint32(tagOf(2, WireType.Delimited))
    .string(message)
    .ldelim()
    .finish();
}

/** A `google.rpc.Status`. */
export function encodeStatus(code: number, message: string): Uint8Array {
  return protobuf.Writer.create()
    .uint32(tagOf(1, WireType.Varint))
    .int32(code)
    .uint32(tagOf(2, WireType.Delimited))
    .string(message)
    .finish();
}

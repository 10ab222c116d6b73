// Builds OTLP requests. The protobuf is written by protobufjs from a description of the messages, not by our own code.

import protobuf from 'protobufjs';

const { root } = protobuf.parse(`syntax = "proto3";
  message Request { repeated ResourceLogs resourceLogs = 1; }
  message ResourceLogs { repeated ScopeLogs scopeLogs = 2; string schemaUrl = 3; }
  message ScopeLogs { repeated LogRecord logRecords = 2; }
  message LogRecord { fixed64 timeUnixNano = 1; AnyValue body = 5; repeated KeyValue attributes = 6; fixed32 flags = 8; }
  message KeyValue { string key = 1; AnyValue value = 2; }
  message AnyValue {
    oneof value { string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4; List arrayValue = 5; Pairs kvlistValue = 6; }
  }
  message List { repeated AnyValue values = 1; }
  message Pairs { repeated KeyValue values = 1; }
  message Response { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejectedLogRecords = 1; string errorMessage = 2; }
  message Status { int32 code = 1; string message = 2; }`);

const pairsOf = (object: object) => Object.entries(object).map(([key, value]) => ({ key, value: anyValue(value) }));

function anyValue(value: unknown): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'object' && value) return { kvlistValue: { values: pairsOf(value) } };
  if (typeof value === 'number') return Number.isInteger(value) ? { intValue: String(value) } : { doubleValue: value };
  return typeof value === 'boolean' ? { boolValue: value } : { stringValue: value };
}

/** A record's `body` is its body, and its other keys are attributes. */
export function otlpJson(records: Record<string, unknown>[]) {
  const logRecords = records.map(({ body, ...attributes }) => ({
    timeUnixNano: '1790000000000000000',
    flags: 1,
    attributes: pairsOf(attributes),
    ...(body !== undefined && { body: anyValue(body) }),
  }));
  return { resourceLogs: [{ schemaUrl: 'unused', scopeLogs: [{ logRecords }] }] };
}

export function otlpProtobuf(records: Record<string, unknown>[]): Buffer {
  const type = root.lookupType('Request');
  return Buffer.from(type.encode(type.fromObject(otlpJson(records))).finish());
}

export function decodeOtlp(name: 'Response' | 'Status', bytes: Uint8Array) {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { longs: String });
}

// OTLP's logs service in JSON. It is read in one pass, because `JSON.parse` takes seconds on a hostile body.

import { JsonReader } from '../core/request/formats/json-reader.js';
import { Problem } from '../core/request/problem.js';
import {
  type AnyValue,
  addAttribute,
  addBody,
  MAX_ATTRIBUTES,
  MAX_VALUE_DEPTH,
  type OtlpRecord,
} from './otlp-record.js';

const NOT_OTLP = new Problem(
  'InvalidRequest',
  'The body is not an ExportLogsServiceRequest: it must be a whole JSON object with a list "resourceLogs".',
);

/** Calls `visit` for each log record of an `ExportLogsServiceRequest`. Throws a `Problem` if the text is not one. */
export function readOtlpJson(text: string, visit: (record: OtlpRecord) => void): void {
  if (text.trim() === '') return;
  const json = new JsonReader(text);
  if (!json.isAtObject()) throw NOT_OTLP;
  try {
    forEachIn(json, 'resourceLogs', () =>
      forEachIn(json, 'scopeLogs', () => forEachIn(json, 'logRecords', () => visit(readRecord(json)))),
    );
    json.expectEnd();
  } catch (error) {
    // The JSON reader's own advice is for people who meant to send GraphQL.
    throw error instanceof Problem ? NOT_OTLP : error;
  }
}

/** Calls `read` for each item of the list under `key` in the next object. */
function forEachIn(json: JsonReader, wanted: string, read: () => void): void {
  json.forEachMember((key) => (key === wanted ? forEachItem(json, read) : json.skip()));
}

/** In protobuf's JSON, null stands for an empty list. */
function forEachItem(json: JsonReader, read: () => void): void {
  if (json.isAtArray()) json.forEachItem(read);
  else if (json.readShallow() !== null) throw NOT_OTLP;
}

function readRecord(json: JsonReader): OtlpRecord {
  const record: OtlpRecord = { attributes: new Map(), line: undefined };
  json.forEachMember((key) => {
    if (key === 'attributes') forEachItem(json, () => addAttribute(record, ...readKeyValue(json, 0)));
    else if (key === 'body') addBody(record, readValue(json, 0));
    else json.skip();
  });
  return record;
}

function readKeyValue(json: JsonReader, depth: number): [string, AnyValue] {
  const pair: [string, AnyValue] = ['', null];
  json.forEachMember((key) => {
    if (key === 'key') pair[0] = String(json.readShallow());
    else if (key === 'value') pair[1] = readValue(json, depth);
    else json.skip();
  });
  return pair;
}

function readValue(json: JsonReader, depth: number): AnyValue {
  let value: AnyValue = null;
  json.forEachMember((key) => {
    if (key === 'stringValue' || key === 'boolValue') value = json.readShallow() as AnyValue;
    // A 64-bit number may be written as a string.
    else if (key === 'intValue' || key === 'doubleValue') value = Number(json.readShallow());
    else if (key === 'arrayValue' && depth < MAX_VALUE_DEPTH) value = readList(json, () => readValue(json, depth + 1));
    else if (key === 'kvlistValue' && depth < MAX_VALUE_DEPTH)
      value = Object.fromEntries(readList(json, () => readKeyValue(json, depth + 1)));
    else json.skip();
  });
  return value;
}

function readList<Item>(json: JsonReader, read: () => Item): Item[] {
  const items: Item[] = [];
  forEachIn(json, 'values', () => (items.length < MAX_ATTRIBUTES ? items.push(read()) : json.skip()));
  return items;
}

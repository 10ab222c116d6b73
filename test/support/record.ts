import { JsonReader } from '../../src/core/request/formats/json-reader.js';
import type { RecordReader } from '../../src/logs/records/record.js';

/** Reads the JSON object with which the text begins. */
export function readRecord(reader: RecordReader, text: string) {
  return reader.readNext(new JsonReader(text), text);
}

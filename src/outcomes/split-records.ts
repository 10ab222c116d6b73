import { JsonReader } from '../core/request/formats/json-reader.js';
import { Problem } from '../core/request/problem.js';

/**
 * Splits a body into the texts of its records. The body is a sequence of JSON objects or arrays of them, with or
 * without white space in between. Nothing is dropped: what is damaged comes back as a text that is not a record.
 */
export function* splitRecords(body: string): Generator<string> {
  const damaged = yield* wholeValues(body.trim());
  // From the first damage on, each line is read by itself, so that a cut line costs only its own record.
  for (const [line] of damaged.matchAll(/\S[^\r\n]*/g)) {
    const rest = yield* wholeValues(line);
    if (rest !== '') yield rest;
  }
}

/** Yields the values up to the first damaged one, and returns the text from there on. */
function* wholeValues(text: string): Generator<string, string> {
  const json = new JsonReader(text);
  let start = 0;
  let itemCount = 0;
  try {
    for (; json.isAtObject() || json.isAtArray(); start = json.position, itemCount = 0) {
      if (json.isAtObject()) {
        yield json.readSource();
        continue;
      }
      for (const item of json.itemSources()) {
        itemCount++;
        yield item;
      }
    }
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
  if (itemCount === 0) return text.slice(start).trim();
  // The empty text stands for the rest of the line on which an array breaks off.
  yield '';
  return text.slice(json.position).replace(/^[^\r\n]*/, '');
}

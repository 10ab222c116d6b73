// Parses a URL-encoded form or a URL's parameters. We do not use Node's own parser: it takes a third of a second over a
// body of pluses and bad escapes, and it returns substrings, which would keep the whole body alive in the cache.

import { Char, HEX_VALUE, INLINE_LIMIT_EXCEEDED } from '../../../normalizer/index.js';
import { Fields, isValueKey, knownKeyOf, withValue } from '../fields.js';
import type { ReadOptions } from '../raw-request.js';
import { addExtensions } from './json.js';

/** Rails and PHP clients send the hash of a persisted query under this key. */
const BRACKETED_HASH = 'extensions[persistedQuery][sha256Hash]';
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export function urlFields(url: string, options: ReadOptions): Fields | undefined {
  const start = url.indexOf('?');
  return start < 0 ? undefined : formFields(url.slice(start + 1), options);
}

export function formFields(form: string, { maxPairs = Number.POSITIVE_INFINITY, inline }: ReadOptions): Fields {
  const text = form.trim();
  const fields = new Fields();
  for (let start = 0, count = 0; start < text.length && count < maxPairs; count++) {
    if (count >= inline.parts) throw INLINE_LIMIT_EXCEEDED;
    const next = text.indexOf('&', start);
    const pair = text.slice(start, next < 0 ? text.length : next);
    const equals = pair.indexOf('=');
    start += pair.length + 1;
    if (equals < 0) continue;
    const key = pair.slice(0, equals);
    // A hostile form can have half a million keys, and decoding each one would hold up the worker.
    addPair(fields, key.includes('%') ? decode(key) : key, () => decode(pair.slice(equals + 1)));
  }
  return fields.finish();
}

/** Adds one key and value to the fields. `read` is called only for a known key, so other values are never decoded. */
export function addPair(fields: Fields, written: string, read: () => string): void {
  const key = written === BRACKETED_HASH ? 'documentId' : knownKeyOf(written);
  if (key === undefined) return;
  const text = read();
  if (key === 'extensions') {
    addExtensions(fields, text);
  } else if (!isValueKey(key)) {
    fields.addId(key, text);
  } else {
    const isFlag = key === 'lenient' || key === 'coordinates' || key === 'persisted';
    if (written === key && fields[key] !== undefined) fields.repeated = withValue(fields.repeated, key);
    fields.set(key, written, isFlag ? (BOOLEANS.get(text.toLowerCase()) ?? text) : text);
  }
}

/** Decodes percent-escapes and `+`. A `%` that does not begin a valid escape is kept, as in a browser. */
function decode(text: string): string {
  const bytes = Buffer.from(text);
  let length = 0;
  for (let position = 0; position < bytes.length; position++) {
    const char = bytes[position];
    const escaped =
      char === Char.Percent && position + 2 < bytes.length
        ? (HEX_VALUE[bytes[position + 1]] << 4) | HEX_VALUE[bytes[position + 2]]
        : -1;
    if (escaped >= 0) position += 2;
    bytes[length++] = escaped >= 0 ? escaped : char === Char.Plus ? Char.Space : char;
  }
  return bytes.toString('utf8', 0, length);
}

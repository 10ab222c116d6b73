import { Char, HEX_VALUE } from '../normalizer/index.js';

const MAX_PAIRS = 1000;

/**
 * A form or a URL's parameters. A repeated key gives an array, which validation refuses.
 * Node's own parser takes a third of a second over a body of pluses and bad escapes, and returns substrings,
 * which would keep the whole body alive in the cache.
 */
export function parseForm(text: string): Map<string, string | string[]> {
  const form = new Map<string, string | string[]>();
  for (const pair of text.trim().split('&', MAX_PAIRS)) {
    const equals = pair.indexOf('=');
    if (equals < 0) continue;
    const key = decode(pair.slice(0, equals));
    const value = decode(pair.slice(equals + 1));
    form.set(key, form.has(key) ? [value] : value);
  }
  return form;
}

/** A `%` that begins no escape stays, as in a browser. */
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

// Clients send the same few documents again and again, and unescaping one is 9% of such a request.

const PLACES = 512;
const LEAST_LENGTH = 256;
const MOST_LENGTH = 8192;
/** Only so many misses are kept, so strings that never come again cost little. */
const KEPT_ONE_IN = 16;

const sources: string[] = Array(PLACES).fill('');
const values: string[] = Array(PLACES).fill('');
let misses = 0;

/** `JSON.parse` for a string in its quotes. The result keeps no larger text alive. */
export function parseString(source: string): string {
  const { length } = source;
  if (length < LEAST_LENGTH || length > MOST_LENGTH) return JSON.parse(source);
  const place = (length * 31 + source.charCodeAt(length >> 1)) % PLACES;
  if (sources[place] === source) return values[place];
  const value: string = JSON.parse(source);
  if (++misses % KEPT_ONE_IN === 0) {
    // Joining makes a copy, where the source is part of a whole body.
    sources[place] = [source[0], source.slice(1)].join('');
    values[place] = value;
  }
  return value;
}

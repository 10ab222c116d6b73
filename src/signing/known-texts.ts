// A document that was never seen nearly always has a text that was, and hashing it is 6% of such a request.

import { blake3Hex } from '../normalizer/index.js';

const PLACES = 512;
const MOST_BYTES = 8192;
/** Only so many misses are kept, so texts that never come again cost little. */
const KEPT_ONE_IN = 16;

const known: ({ text: Buffer; signature: string } | undefined)[] = Array(PLACES).fill(undefined);
let misses = 0;

export function signatureOf(text: Uint8Array): string {
  const place = (text.length * 31 + text[text.length >> 1]) % PLACES;
  const entry = known[place];
  if (entry?.text.equals(text)) return entry.signature;
  const signature = blake3Hex(text);
  if (text.length <= MOST_BYTES && ++misses % KEPT_ONE_IN === 0) known[place] = { text: Buffer.from(text), signature };
  return signature;
}

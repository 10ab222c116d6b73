// The keys that `annotate` adds, and how they get into a block of bytes.

import { ERROR_KEY, type Failure, isUnsigned, SIGNATURE_KEY } from '../logs/index.js';

export type Mark = { readonly signature: string } | Failure;

export interface Addition {
  readonly position: number;
  readonly text: string;
}

/** A batch gets comma-separated lists with `-` for none, as it does from a gateway. */
export function keysFor(marks: Mark[]): string {
  const [first] = marks;
  if (marks.length === 1 && !isUnsigned(first)) return `,"${SIGNATURE_KEY}":"${first.signature}"`;
  const member = (key: string, values: string[]): string =>
    values.every((value) => value === '-') ? '' : `,"${key}":"${values.join(',')}"`;
  const signatures = marks.map((mark) => (isUnsigned(mark) ? '-' : mark.signature));
  const codes = marks.map((mark) => (isUnsigned(mark) ? mark.code : '-'));
  return member(SIGNATURE_KEY, signatures) + member(ERROR_KEY, codes);
}

/** The block is released. The result has an `ArrayBuffer` of its own. */
export function withAdditions(block: Uint8Array, additions: Addition[]): Buffer {
  const bytes = Buffer.allocUnsafeSlow(additions.reduce((sum, { text }) => sum + text.length, block.length));
  const source = Buffer.from(block.buffer, block.byteOffset, block.length);
  let copied = 0;
  let length = 0;
  // The lines that a container runtime has split may end in another order than they began.
  for (const { position, text } of additions.sort((a, b) => a.position - b.position)) {
    length += source.copy(bytes, length, copied, position);
    length += bytes.write(text, length, 'latin1');
    copied = position;
  }
  source.copy(bytes, length, copied);
  return bytes;
}

// A thread's reading of a block: each line, what it holds, and what that is signed as.

import { lineEnd } from '../cli/log-files.js';
import { Char } from '../normalizer/index.js';
import type { Attempt } from '../signing/context.js';
import type { Outcome } from '../signing/signed.js';
import { attempts, MAX_LINE_BYTES, type SigningOptions } from '../signing/signer.js';
import { type Picked, Picker } from './json-paths.js';
import { Places } from './request-finder.js';

export const SIGNATURE_KEY = 'graphql_signature';
export const ERROR_KEY = 'graphql_signature_error';

export interface LogOptions extends SigningOptions {
  readonly field: string | undefined;
}

export interface LineCounts {
  signed: number;
  failed: number;
  passedOver: number;
  /** Of those passed over. */
  overlong: number;
}

export interface Line {
  /** Where it ends in the block. */
  readonly end: number;
  readonly values: Map<string, Picked>;
}

export function noLines(): LineCounts {
  return { signed: 0, failed: 0, passedOver: 0, overlong: 0 };
}

/** The entries of a gateway's comma-separated list, with `-` for none. */
export function listAt({ values }: Line, key: string): string[] {
  const value = values.get(key);
  return value?.isString ? value.text.split(',', 1000) : [];
}

export class LineReader {
  private readonly places: Places;
  private readonly picker: Picker;
  private readonly newAttempt: () => Attempt;

  constructor(options: LogOptions, otherPaths: string[]) {
    this.places = new Places(options.field, (id) => options.documents?.has(id) === true);
    this.picker = new Picker([...this.places.paths, SIGNATURE_KEY, ERROR_KEY, ...otherPaths]);
    this.newAttempt = attempts(options);
  }

  /** Calls `visit` for each line that is a JSON object, which says what became of it. Empty lines are not counted. */
  read(bytes: Buffer, visit: (line: Line) => 'signed' | 'failed' | 'passedOver'): LineCounts {
    const counts = noLines();
    const hasReturns = bytes.includes(Char.Return);
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start, hasReturns);
      if (end === start) continue;
      const isOverlong = end - start > MAX_LINE_BYTES;
      // Files that were joined may each have begun with a byte-order mark.
      const values = isOverlong
        ? undefined
        : this.picker.pick(bytes.toString('utf8', start, end).replace(/^\uFEFF/, ''));
      counts[values ? visit({ end, values }) : 'passedOver']++;
      if (isOverlong) counts.overlong++;
    }
    return counts;
  }

  /** None if the line holds no request. */
  sign({ values }: Line, needsText: boolean): Outcome[] {
    const attempt = this.newAttempt();
    return this.places.itemsOf(values, attempt).map((item) => attempt.sign(item, needsText));
  }
}

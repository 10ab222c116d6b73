// A thread's reading of a block: each line, what it holds, and what that is signed as.

import { type AlgorithmName, Char, DEFAULT_LIMITS, Schema, type SchemaData } from '../normalizer/index.js';
import type { LineCounts } from '../operations/report.js';
import type { ManifestIndex } from '../persisted/manifests.js';
import type { PackedManifest } from '../persisted/manifests.worker.js';
import type { Outcome } from '../signing/result.js';
import { type RequestStats, Signer } from '../signing/signer.js';
import { JsonPathReader, type JsonValue } from './json-paths.js';
import { RequestFinder } from './line-finder.js';

/** A longer line is not read. */
export const MAX_LINE_BYTES = 4 * 1024 * 1024;
export const SIGNATURE_KEY = 'graphql_signature';
export const ERROR_KEY = 'graphql_signature_error';

/** Plain data, so that it can be sent to other threads. */
export interface LogOptions {
  readonly algorithm: AlgorithmName;
  readonly schema: SchemaData | undefined;
  readonly manifests: PackedManifest[];
  readonly cacheBytes: number;
  /** The path at which a line has its request, if the user gave one. */
  readonly field: string | undefined;
}

export interface Line {
  /** Where it ends in the block. */
  readonly end: number;
  readonly values: Map<string, JsonValue>;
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
  private readonly finder: RequestFinder;
  private readonly pathReader: JsonPathReader;
  private readonly signer: Signer;
  private readonly schema: Schema | undefined;

  /** `otherPaths` are those whose values the caller wants beside the request. */
  constructor({ algorithm, schema, cacheBytes, field }: LogOptions, manifests: ManifestIndex, otherPaths: string[]) {
    this.finder = new RequestFinder(field, (id) => manifests.has(id));
    this.pathReader = new JsonPathReader([...this.finder.paths, SIGNATURE_KEY, ERROR_KEY, ...otherPaths]);
    const options = { defaultAlgorithm: algorithm, maxBodyBytes: MAX_LINE_BYTES, limits: DEFAULT_LIMITS, cacheBytes };
    this.signer = new Signer(options, manifests);
    this.schema = schema && new Schema(schema);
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
        : this.pathReader.read(bytes.toString('utf8', start, end).replace(/^\uFEFF/, ''));
      counts[values ? visit({ end, values }) : 'passedOver']++;
      if (isOverlong) counts.overlong++;
    }
    return counts;
  }

  /** None if the line holds no request. */
  sign({ values }: Line): { outcomes: Outcome[]; stats: RequestStats } {
    const context = this.signer.createContext(this.schema);
    return { outcomes: this.finder.itemsOf(values, context).map((item) => context.sign(item)), stats: context.stats };
  }
}

/** The first line end from `start` on, or the length. */
export function lineEnd(bytes: Buffer, start: number, hasReturns: boolean): number {
  if (!hasReturns) return (bytes.indexOf(Char.LineFeed, start) + 1 || bytes.length + 1) - 1;
  let position = start;
  while (position < bytes.length && bytes[position] !== Char.LineFeed && bytes[position] !== Char.Return) position++;
  return position;
}

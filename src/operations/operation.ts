import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  GRAPHQL_NAME,
  HEX_DIGEST,
  OPERATION_TYPES,
  type OperationType,
} from '../normalizer/index.js';
import { MAX_TEXT_LENGTH } from '../signing/result.js';
import { detached } from '../util/heap.js';
import { array, boolean, integer, nullable, object, oneOf, string } from '../util/json-schema.js';
import type { RecentCounts } from './recent.js';
import { Timings } from './timings.js';

export const MAX_NAMES = 5;
export const MAX_VARIANTS = 8;
const MAX_NAME_LENGTH = 128;
/** An entry's objects, signature, names and summary. */
const OVERHEAD_BYTES = 1000;
const MAX_SUMMARY_LENGTH = 120;
/** A brace, a fragment's head, or a field's head with its name. */
const TEXT_PART = /[{}]|\.\.\.[^{]*\{|(\w+)[^{} ]*/g;

/** One request for an operation. A line of a log may have only the signature, and then its text is empty. */
export interface Observation {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType | null;
  readonly operationName: string | null;
  readonly redactedText: string;
  readonly structuralText?: string | undefined;
}

/** An operation as it is stored in the table's file and in Redis. Times are in milliseconds since 1970. */
export type StoredOperation = Pick<
  Operation,
  | 'signature'
  | 'algorithm'
  | 'operationType'
  | 'names'
  | 'text'
  | 'isTruncated'
  | 'variants'
  | 'count'
  | 'unexamined'
  | 'firstSeen'
  | 'lastSeen'
>;

const COUNT = integer({ minimum: 0 });
const TIME = integer({ minimum: 0, maximum: 8e15 });
const TEXT = string({ pattern: '^(?:(?:query|mutation|subscription)[{@][ -~]*)?$', maxLength: MAX_TEXT_LENGTH });

export const STORED_OPERATION = object({
  signature: string({ pattern: HEX_DIGEST.source }),
  algorithm: oneOf(ALGORITHM_NAMES),
  operationType: nullable(oneOf(OPERATION_TYPES)),
  names: array(string({ pattern: GRAPHQL_NAME.source, maxLength: MAX_NAME_LENGTH }), { maxItems: MAX_NAMES }),
  text: TEXT,
  isTruncated: boolean(),
  variants: array(TEXT, { maxItems: MAX_VARIANTS }),
  count: COUNT,
  unexamined: COUNT,
  firstSeen: TIME,
  lastSeen: TIME,
});

/** The statistics of one signature, in the service and in the commands alike. It holds no document or literal. */
export class Operation {
  operationType: OperationType | null = null;
  /** The first few names that clients gave it. */
  names: string[] = [];
  /** The redacted text, or empty while it is not known. */
  text = '';
  isTruncated = false;
  /**
   * Under `typed`, one signature covers operations that select different coordinates, such as `Item.title` and
   * `Book.title`. These are their `structural` texts.
   */
  variants: string[] = [];
  count = 0;
  /** The requests whose `structural` text is not among the variants. */
  unexamined = 0;
  /** These two are 0 if the times are not known. */
  firstSeen = 0;
  lastSeen = 0;
  timings: Timings | undefined = undefined;
  recent: RecentCounts | undefined = undefined;
  /** The part of `count` that was loaded from a file, and so was not served by this process. */
  restoredCount = 0;
  /** See `TopOperations`. */
  inheritedPriority = 0;
  private knownSummary: string | undefined = undefined;

  constructor(
    readonly signature: string,
    readonly algorithm: AlgorithmName,
  ) {}

  static fromStored(stored: StoredOperation): Operation {
    const operation = new Operation(stored.signature, stored.algorithm);
    return Object.assign(operation, Operation.prototype.toStored.call(stored), { restoredCount: stored.count });
  }

  toStored(): StoredOperation {
    const { signature, algorithm, operationType, text, isTruncated, count, unexamined, firstSeen, lastSeen } = this;
    const [names, variants] = [[...this.names], [...this.variants]];
    return {
      signature,
      algorithm,
      operationType,
      names,
      text,
      isTruncated,
      variants,
      count,
      unexamined,
      firstSeen,
      lastSeen,
    };
  }

  get bytes(): number {
    let bytes = this.text.length + (this.timings?.bytes ?? 0) + OVERHEAD_BYTES;
    for (const variant of this.variants) bytes += variant.length;
    return bytes;
  }

  get summary(): string {
    this.knownSummary ??= this.text === '' ? undefined : detached(summarize(this.text));
    return this.knownSummary ?? '';
  }

  /** The texts that tell which schema coordinates it uses. */
  get texts(): readonly string[] {
    if (ALGORITHMS[this.algorithm].needsSchema) return this.variants;
    return this.text === '' ? [] : [this.text];
  }

  /** `time` is 0 and `durationMs` is undefined if they are not known. */
  record(observation: Observation, time: number, durationMs?: number): void {
    this.count++;
    this.firstSeen = Math.min(this.firstSeen || time, time || this.firstSeen);
    this.lastSeen = Math.max(this.lastSeen, time);
    this.operationType ??= observation.operationType;
    if (this.text === '') this.setText(observation.redactedText);
    if (ALGORITHMS[this.algorithm].needsSchema) this.addVariant(observation.structuralText);
    this.addName(observation.operationName);
    if (durationMs === undefined) return;
    this.timings ??= new Timings();
    this.timings.add(durationMs);
  }

  private setText(text: string): void {
    this.isTruncated = text.length > MAX_TEXT_LENGTH;
    this.text = detached(text.slice(0, MAX_TEXT_LENGTH));
  }

  private addVariant(text: string | undefined): void {
    if (text !== undefined && this.variants.includes(text)) return;
    if (text === undefined || text.length > MAX_TEXT_LENGTH || this.variants.length === MAX_VARIANTS) this.unexamined++;
    else this.variants.push(detached(text));
  }

  private addName(name: string | null): void {
    if (name === null || this.names.length === MAX_NAMES || name.length > MAX_NAME_LENGTH) return;
    if (!this.names.includes(name)) this.names.push(detached(name));
  }
}

/** The top-level fields of a redacted text, by which people recognise an operation that has no name. */
export function summarize(text: string): string {
  const names = new Set<string>();
  // Only a field's braces add a level. A fragment's do not, because its fields are top-level fields too.
  let depth = 0;
  for (const [part, name] of text.slice(text.indexOf('{') + 1).matchAll(TEXT_PART)) {
    if (part === '{' || (depth > 0 && part.endsWith('{'))) depth++;
    else if (part === '}') depth = Math.max(0, depth - 1);
    else if (name && depth === 0) names.add(name);
    if (names.size > MAX_SUMMARY_LENGTH / 3) break;
  }
  const summary = [...names].join(', ');
  return summary.length > MAX_SUMMARY_LENGTH ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}...` : summary;
}

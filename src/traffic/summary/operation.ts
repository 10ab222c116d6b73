import type { Client } from '../../core/request/client.js';
import { MAX_STORED_TEXT_LENGTH } from '../../core/signing/result.js';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  GRAPHQL_NAME,
  HEX_DIGEST,
  OPERATION_TYPES,
  type OperationType,
} from '../../normalizer/index.js';
import { detached } from '../../util/heap.js';
import { array, boolean, integer, nullable, object, oneOf, string } from '../../util/json-schema.js';
import type { ClientRow } from '../answers/client-totals.js';
import { Clients, MAX_CLIENTS, STORED_CLIENT, type StoredClient } from './clients.js';
import { AllOutcomes, type Outcomes, type RequestOutcome } from './tally.js';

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

/** The circumstances of one request. */
export interface Occurrence {
  /** In milliseconds since 1970, or 0 if it is not known. */
  readonly time: number;
  readonly client?: Client | undefined;
  /** Only `digest` knows this together with the request. The service learns it later. */
  readonly outcome?: RequestOutcome | undefined;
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
> & { clients: StoredClient[] };

const COUNT = integer({ minimum: 0 });
const TIME = integer({ minimum: 0, maximum: 8e15 });
const TEXT = string({ pattern: '^(?:(?:query|mutation|subscription)[{@][ -~]*)?$', maxLength: MAX_STORED_TEXT_LENGTH });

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
  clients: array(STORED_CLIENT, { maxItems: MAX_CLIENTS }),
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
  clients: Clients | undefined = undefined;
  outcomes: Outcomes | undefined = undefined;
  /** Whether it got its entry after the table had dropped requests, some of which may have been its own. */
  isPartial = false;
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
    const clients = stored.clients.length > 0 ? new Clients(stored.signature, stored.clients) : undefined;
    return Object.assign(operation, plainFieldsOf(stored), { clients, restoredCount: stored.count });
  }

  toStored(): StoredOperation {
    return { ...plainFieldsOf(this), clients: this.clients?.toStored() ?? [] };
  }

  get bytes(): number {
    let bytes = this.text.length + (this.outcomes?.bytes ?? 0) + OVERHEAD_BYTES;
    for (const variant of this.variants) bytes += variant.length;
    return bytes;
  }

  get summary(): string {
    this.knownSummary ??= this.text === '' ? undefined : detached(summarize(this.text));
    return this.knownSummary ?? '';
  }

  get clientRows(): ClientRow[] {
    return this.clients?.rows(this.count) ?? [];
  }

  /** The texts that tell which schema coordinates it uses. */
  get texts(): readonly string[] {
    if (ALGORITHMS[this.algorithm].needsSchema) return this.variants;
    return this.text === '' ? this.variants : [this.text, ...this.variants];
  }

  record(observation: Observation, { time, client, outcome }: Occurrence): void {
    this.count++;
    this.firstSeen = Math.min(this.firstSeen || time, time || this.firstSeen);
    this.lastSeen = Math.max(this.lastSeen, time);
    this.operationType ??= observation.operationType;
    if (this.text === '') this.setText(observation.redactedText);
    // Two algorithms can give the same text and signature, so one entry may get requests of both kinds.
    if (ALGORITHMS[observation.algorithm].needsSchema) this.addVariant(observation.structuralText);
    else if (ALGORITHMS[this.algorithm].needsSchema) this.addVariant(observation.redactedText || undefined);
    this.addName(observation.operationName);
    if (client) this.addClient(client, 'signed', time);
    if (!outcome) return;
    this.outcomes ??= new AllOutcomes();
    this.outcomes.add(outcome);
  }

  addClient(client: Client, source: 'signed' | 'reported', time: number): void {
    this.clients ??= new Clients(this.signature);
    this.clients.add(client, source, time);
  }

  private setText(text: string): void {
    this.isTruncated = text.length > MAX_STORED_TEXT_LENGTH;
    this.text = detached(text.slice(0, MAX_STORED_TEXT_LENGTH));
  }

  private addVariant(text: string | undefined): void {
    if (text !== undefined && this.variants.includes(text)) return;
    if (text === undefined || text.length > MAX_STORED_TEXT_LENGTH || this.variants.length === MAX_VARIANTS)
      this.unexamined++;
    else this.variants.push(detached(text));
  }

  private addName(name: string | null): void {
    if (name === null || this.names.length === MAX_NAMES || name.length > MAX_NAME_LENGTH) return;
    if (!this.names.includes(name)) this.names.push(detached(name));
  }
}

type PlainFields = Omit<StoredOperation, 'clients'>;

function plainFieldsOf(operation: PlainFields): PlainFields {
  const { signature, algorithm, operationType, text, isTruncated, count, unexamined, firstSeen, lastSeen } = operation;
  const [names, variants] = [[...operation.names], [...operation.variants]];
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

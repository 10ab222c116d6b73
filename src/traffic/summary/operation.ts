// What is known of one signature. It is plain data, the same in memory, in the file and in Redis, and it holds no
// document or literal.

import { MAX_STORED_TEXT_LENGTH } from '../../core/signing/result.js';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  GRAPHQL_NAME,
  HEX_DIGEST,
  OPERATION_TYPES,
} from '../../normalizer/index.js';
import { array, boolean, nullable, object, oneOf, type Static, string } from '../../util/json-schema.js';
import { CLIENT_COUNTS, CLIENT_LIMITS, MAX_CLIENT_ROWS, mergeClients, trimClients } from './clients.js';
import { DURATIONS, mergeDurations } from './durations.js';
import { COUNT, type Combine, mergeTallies, sum, TALLY, TIME } from './tally.js';

export const MAX_NAME_LENGTH = 128;
export const MAX_VARIANTS = 8;
export const SHOWN_NAMES = 5;
/** As with clients, the list may grow past what is kept, so that a new name has time to prove busy. */
const MAX_NAMES = 16;
const KEPT_NAMES = 8;

const OPERATION_NAME = string({ pattern: GRAPHQL_NAME.source, maxLength: MAX_NAME_LENGTH });
const TEXT = string({ pattern: '^(?:(?:query|mutation|subscription)[{@][ -~]*)?$', maxLength: MAX_STORED_TEXT_LENGTH });

export const OPERATION = object({
  signature: string({ pattern: HEX_DIGEST.source }),
  /** Null while only outcomes have come, whose requests another replica signed. */
  algorithm: nullable(oneOf(ALGORITHM_NAMES)),
  operationType: nullable(oneOf(OPERATION_TYPES)),
  names: array(object({ name: OPERATION_NAME, count: COUNT })),
  /** The redacted text, or empty while it is not known. */
  text: TEXT,
  isTruncated: boolean(),
  /**
   * Under `typed`, one signature covers operations that select different coordinates, such as `Item.title` and
   * `Book.title`. These are their `structural` texts.
   */
  variants: array(TEXT),
  /** Its signed requests. It is 0 if only outcomes have come, and another replica has yet to deliver their requests. */
  count: COUNT,
  /** The requests whose `structural` text is not among the variants. */
  unexamined: COUNT,
  firstSeen: TIME,
  lastSeen: TIME,
  /** Whether it got its entry after requests had been dropped, some of which may have been its own. */
  isPartial: boolean(),
  clients: array(CLIENT_COUNTS),
  'tally?': TALLY,
  'durations?': DURATIONS,
});
export type Operation = Static<typeof OPERATION>;

export function emptyOperation(signature: string): Operation {
  return {
    signature,
    algorithm: null,
    operationType: null,
    names: [],
    text: '',
    isTruncated: false,
    variants: [],
    count: 0,
    unexamined: 0,
    firstSeen: 0,
    lastSeen: 0,
    isPartial: false,
    clients: [],
    tally: undefined,
    durations: undefined,
  };
}

export function mergeOperations(a: Operation, b: Operation, combine: Combine = sum): Operation {
  const names = [...a.names];
  for (const { name, count } of b.names) {
    const index = names.findIndex((known) => known.name === name);
    if (index < 0) names.push({ name, count });
    else names[index] = { name, count: combine(names[index].count, count) };
  }
  const firstSeen = Math.min(a.firstSeen || b.firstSeen, b.firstSeen || a.firstSeen);
  return {
    signature: a.signature,
    algorithm: preferredAlgorithm(a.algorithm, b.algorithm),
    operationType: a.operationType ?? b.operationType,
    names,
    text: a.text || b.text,
    isTruncated: a.isTruncated || b.isTruncated,
    variants: b.variants.length === 0 ? a.variants : [...new Set([...a.variants, ...b.variants])],
    count: combine(a.count, b.count),
    unexamined: combine(a.unexamined, b.unexamined),
    firstSeen,
    lastSeen: Math.max(a.lastSeen, b.lastSeen),
    isPartial: a.isPartial || b.isPartial,
    clients: mergeClients(a.clients, b.clients, combine),
    tally: mergeTallies(a.tally, b.tally, combine),
    durations: mergeDurations(a.durations, b.durations, combine),
  };
}

/**
 * Two algorithms can give the same text, and so the same signature. One that needs no schema is preferred, because its
 * text tells which fields its requests use.
 */
export function preferredAlgorithm(a: AlgorithmName | null, b: AlgorithmName | null): AlgorithmName | null {
  if (a === b || !a || !b) return a ?? b;
  if (needsSchema(a) !== needsSchema(b)) return needsSchema(a) ? b : a;
  return ALGORITHM_NAMES.indexOf(a) < ALGORITHM_NAMES.indexOf(b) ? a : b;
}

export function needsSchema(algorithm: AlgorithmName | null): boolean {
  return algorithm !== null && ALGORITHMS[algorithm].needsSchema;
}

/** Cuts its lists back if they have grown too long. */
export function trimOperation(operation: Operation): Operation {
  const { names, variants, clients, count, unexamined } = operation;
  if (names.length <= MAX_NAMES && variants.length <= MAX_VARIANTS && clients.length <= MAX_CLIENT_ROWS)
    return operation;
  return {
    ...operation,
    names: names.length > MAX_NAMES ? busiestNames(operation, KEPT_NAMES) : names,
    variants: variants.slice(0, MAX_VARIANTS),
    // It is not known how many requests had the variants that are dropped.
    unexamined: variants.length > MAX_VARIANTS ? count : unexamined,
    clients: clients.length > MAX_CLIENT_ROWS ? trimClients(clients, CLIENT_LIMITS) : clients,
  };
}

/** The fewest requests that can have led to this entry, whether they were signed here or only reported. */
export function fewestRequestsOf({ count, tally, clients }: Operation): number {
  const reported = clients.reduce((sum, row) => sum + row.reported, 0);
  return Math.max(1, count, reported, tally?.outcomes ?? 0, tally?.timed ?? 0, tally?.batched ?? 0);
}

export function busiestNames({ names }: Pick<Operation, 'names'>, most = SHOWN_NAMES): Operation['names'] {
  return names.toSorted((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1)).slice(0, most);
}

/** The texts that tell which schema coordinates it uses. */
export function textsOf({ algorithm, text, variants }: Operation): string[] {
  return needsSchema(algorithm) || text === '' ? [...variants] : [text, ...variants];
}

/** The memory of its texts, and of the objects, signature and names that every entry has. */
export function textBytesOf({ text, variants }: Pick<Operation, 'text' | 'variants'>): number {
  return variants.reduce((bytes, { length }) => bytes + length, text.length + 1000);
}

const CLIENT_ROW_BYTES = 200;

/** The memory of its clients and durations. */
export function detailBytesOf({ clients, durations }: Operation): number {
  return CLIENT_ROW_BYTES * clients.length + (durations ? 200 + 20 * durations.bounds.length : 0);
}

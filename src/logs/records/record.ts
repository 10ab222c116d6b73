// Reads one record of a log into plain data. It signs nothing and does no I/O, so the service and the commands share it.

import { type Client, clientOf } from '../../core/request/client.js';
import { type Item, MAX_BATCH_ITEMS } from '../../core/request/fields.js';
import type { JsonReader } from '../../core/request/formats/json-reader.js';
import { PROBLEM_CODES, type ProblemCode } from '../../core/request/problem.js';
import {
  GRAPHQL_NAME,
  HEX_DIGEST,
  NO_INLINE_LIMITS,
  OPERATION_TYPES,
  type OperationType,
} from '../../normalizer/index.js';
import { MAX_RECORD_BYTES } from '../formats/lines.js';
import { HEADER_RANK, type Role } from '../key-names.js';
import type { Unit } from './duration.js';
import { type Collected, type Field, FieldCollector } from './field-collector.js';
import type { GivenPaths } from './key-paths.js';
import { type Origin, originOf } from './origin.js';
import { type Duration, foundDuration, givenDuration, isFailureOf, statusOf } from './outcome-finder.js';
import { givenText, RecordFields, textOf } from './record-fields.js';
import { RequestFinder, targetOf } from './request-finder.js';
import { parseTime } from './time.js';

export const SIGNATURE_KEY = 'graphql_signature';
export const ERROR_KEY = 'graphql_signature_error';

const NONE: readonly never[] = [];

/** Each path replaces the usual names for that field. This is plain data, so it can be sent to other threads. */
export interface RecordOptions {
  readonly paths?: GivenPaths;
  /** The unit of a plain number at `paths.duration`. It is `ms` unless given. */
  readonly unit?: Unit | undefined;
  /** Saves the time of reading a request's duration, status and time, which are then undefined. */
  readonly skipsOutcome?: boolean;
}

/** Its strings may be slices of the record's text, so copy those that you keep. */
export interface LogRecord {
  /** One for each item of a batch, and null for an item that has none. It is empty if the record has no signature. */
  readonly signatures: readonly (string | null)[];
  /** Why a gateway could not sign, by item in the same way. A code that is not one of ours is `UnknownError`. */
  readonly errorCodes: readonly (ProblemCode | 'UnknownError' | null)[];
  /** The operation names and types that were logged with the signatures, by item. */
  readonly operationNames: readonly (string | null)[];
  readonly operationTypes: readonly (OperationType | null)[];
  /** Whether it has `graphql_signature` or its error under exactly that key, and not only as a logged header. */
  readonly isAnnotated: boolean;
  /** Whether a gateway logged `-` for both its signature and its error: the service saw no operation in it. */
  readonly hadNoOperation: boolean;
  /** The number of reports that its sender had to drop. Such a record is about no request of its own. */
  readonly droppedCount: number;
  /** The request, or each request of a batch, ready for `SigningContext.sign`. */
  readonly items: readonly Item[];
  /** Whether it has another request that is not among the items, under a repeated or numbered key. */
  readonly hasOtherRequest: boolean;
  /** The time of the whole record, which the items of a batch share. */
  readonly durationMs: number | undefined;
  readonly durationSource: Omit<Duration, 'ms'> | undefined;
  /** The HTTP status, or 0 for no response. */
  readonly status: number | undefined;
  /** Whether it has an HTTP status, or is a span with a status of its own. */
  readonly hasStatus: boolean;
  /** Whether it has a key for GraphQL errors, even one that says there were none. */
  readonly hasErrorsKey: boolean;
  /** Undefined if the record does not say. */
  readonly isFailure: boolean | undefined;
  /** In milliseconds since 1970. */
  readonly time: number | undefined;
  readonly client: Client | undefined;
  readonly origin: Origin;
  /** Whether its URL shows a GraphQL request, although it has neither the request nor a signature. */
  readonly lacksBody: boolean;
  /**
   * The path of its URL, if that does not say `graphql`. A record with a request shows that this path is an endpoint too.
   * A record without one has the path only if its request could have run an operation, as a POST could.
   */
  readonly unmarkedPath: string | undefined;
  /** What was not read as a request, and may hold some. */
  readonly rest: Pick<Collected, 'lists' | 'messages' | 'tails' | 'hasUnread' | 'hasStrayDocument'>;
}

/** Its time is linear in a record's size, and its own memory is bounded, whatever the records hold. */
export class RecordReader {
  private readonly collector: FieldCollector;
  private readonly finder: RequestFinder;

  /** Clients use the key `id` for many things, so it makes a request only if `isKnownId` says so. */
  constructor(
    private readonly options: RecordOptions = {},
    isKnownId: (id: string) => boolean = () => false,
  ) {
    this.collector = new FieldCollector(options.paths ?? {});
    const readOptions = { maxBytes: MAX_RECORD_BYTES, inline: NO_INLINE_LIMITS };
    this.finder = new RequestFinder(options.paths?.request !== undefined, isKnownId, readOptions);
  }

  /** Reads a record that is a flat list of keys and values, such as OTLP's attributes. */
  readAttributes(attributes: ReadonlyMap<string, string>): LogRecord {
    return this.interpret(this.collector.fromStrings(attributes));
  }

  /**
   * Reads the object at the position of a reader of `source`, and leaves the reader after it. `beside` has the fields
   * of the text before it on its line.
   */
  readNext(json: JsonReader, source: string, beside?: ReadonlyMap<string, string>): LogRecord | undefined {
    const collected = this.collector.fromJson(json, source, beside);
    return collected && this.interpret(collected);
  }

  private interpret(collected: Collected): LogRecord {
    const fields = new RecordFields(collected.fields);
    const request = this.finder.find(fields);
    const signature = signatureFieldOf(fields);
    const [error] = fields.anywhere('signatureError');
    fields.anchor = request?.path ?? (signature ?? error)?.path.text ?? '';
    const signatures = listOf(signature, parseSignature);
    const errorCodes = listOf(error, parseErrorCode);
    const origin = originOf(fields);
    const isSpan = origin.spanName !== undefined;
    const { paths, unit = 'ms', skipsOutcome } = this.options;
    // Whether a record's lists are one batch depends on its outcome.
    const readsOutcome = !skipsOutcome || collected.lists.length > 0;
    const status = readsOutcome ? statusOf(fields, isSpan) : undefined;
    const findDuration = paths?.duration === undefined ? foundDuration : givenDuration;
    const duration = readsOutcome ? findDuration(fields, unit) : undefined;
    const beside = (role: Role): Field | undefined =>
      readsOutcome && signatures.length > 0 ? fields.own(role)[0] : undefined;
    const hasRequest = request !== undefined || signatures.length + errorCodes.length > 0;
    const target = targetOf(fields);
    return {
      signatures,
      errorCodes,
      operationNames: listOf(beside('operationName'), parseName),
      operationTypes: listOf(beside('operationType'), parseType),
      isAnnotated: isOwnKey(signature) || isOwnKey(error),
      hadNoOperation: !request && signature?.text === '-' && error?.text === '-',
      droppedCount: fields.has('dropped') ? (fields.first('dropped', parseCount) ?? 0) : 0,
      items: request?.items ?? NONE,
      hasOtherRequest: request?.hasOtherRequest ?? false,
      durationMs: duration?.ms,
      durationSource: duration,
      status,
      hasStatus: status !== undefined || (isSpan && fields.has('status')),
      hasErrorsKey: fields.has('errors'),
      isFailure: readsOutcome ? origin.isError || isFailureOf(fields, status, isSpan) : undefined,
      time: readsOutcome ? (fields.first('time', parseTime) ?? fields.first('start', parseTime)) : undefined,
      client: fields.has('clientName') ? clientIn(fields) : undefined,
      origin,
      lacksBody: !hasRequest && (origin.isOperation || target?.isGraphql === true),
      unmarkedPath: target && !target.isGraphql && (hasRequest || target.mayRun) ? target.path : undefined,
      rest: collected,
    };
  }
}

/** In `{"graphql_signature": {"signature": …}}`, the outer key has the better rank, but it only groups the inner one. */
function signatureFieldOf(fields: RecordFields): Field | undefined {
  const candidates = fields.anywhere('signature');
  return candidates.find(({ text, path }) => text[0] !== '{' && !path.holdsPairs) ?? candidates[0];
}

/** Reads a gateway's comma-separated list, which has `-` for none. It is empty if no entry is of any use. */
function listOf<Value>(field: Field | undefined, parse: (entry: string) => Value | null): readonly (Value | null)[] {
  if (!field || !(field.isString || field.text[0] === '[')) return NONE;
  const text = textOf(field);
  const values = text.includes(',') ? text.split(',', MAX_BATCH_ITEMS).map(parse) : [parse(text)];
  return values.some((value) => value !== null) ? values : NONE;
}

const parseCount = (text: string): number | undefined => (/^\d{1,12}$/.test(text) ? Number(text) : undefined);
const parseSignature = (entry: string): string | null => (HEX_DIGEST.test(entry) ? entry : null);
const parseName = (entry: string): string | null => (GRAPHQL_NAME.test(entry) ? entry : null);
const parseType = (entry: string): OperationType | null => OPERATION_TYPES.find((type) => type === entry) ?? null;

function parseErrorCode(entry: string): ProblemCode | 'UnknownError' | null {
  return entry === '' || entry === '-' ? null : (PROBLEM_CODES.find((code) => code === entry) ?? 'UnknownError');
}

function isOwnKey(field: Field | undefined): boolean {
  return field !== undefined && field.path.rank !== HEADER_RANK;
}

/** Logged headers are paired as a request's own are, so that an outcome reaches the client that was counted. */
function clientIn(fields: RecordFields): Client | undefined {
  const isGiven = (field: Field): boolean => givenText(textOf(field)) !== undefined;
  const name = fields.own('clientName').find(isGiven);
  if (!name) return undefined;
  const isOtherPair = ({ path: { rank } }: Field): boolean =>
    rank !== name.path.rank && Math.min(rank, name.path.rank) >= HEADER_RANK;
  const version = fields.own('clientVersion').find((field) => isGiven(field) && !isOtherPair(field));
  return clientOf(textOf(name), version && textOf(version));
}

import type { Client } from '../core/request/client.js';
import type { Item } from '../core/request/fields.js';
import { Problem, type Unsigned } from '../core/request/problem.js';
import { type RedactedResult, SignedDocument, toTransferable } from '../core/signing/result.js';
import type { SigningContext } from '../core/signing/signer.js';
import {
  checkLogged,
  holdsRequest,
  type LoggedRequest,
  type LogRecord,
  mayEndRequest,
  RequestJoiner,
} from '../logs/index.js';
import { type ReadBatch, type RecordCounts, type RejectionCause, reject } from './batch.js';

/** For an error code that is not ours, such as the `Unavailable` that a gateway logs when the service did not answer. */
const GATEWAY_ERROR: Unsigned = { cause: 'GatewayError' };
// The event loop takes a batch's distinct values in one piece, so they are bounded. Past that, requests are not signed.
const MAX_TEXT_LENGTH = 8 * 1024 * 1024;
const MAX_RESULTS = 5000;
const MAX_IDS = 2000;
const MAX_CLIENTS = 2000;
const TOO_MUCH = new Problem('LimitExceeded', 'The batch has too many different operations.');

type Circumstances = Pick<LoggedRequest, 'durationMs' | 'isFailure' | 'client'>;

/** Collects the records of one batch as rows. It signs those that hold a request in place of a signature. */
export class BatchBuilder {
  private readonly rows: number[] = [];
  private readonly operations: (string | RedactedResult)[] = [];
  private readonly clients: Client[] = [];
  private readonly indexes = new Map<string, number>();
  private readonly clientIndexes = new Map<string, number>();
  /** Equal items are joined, so that a million bad ones are not a million objects for the event loop. */
  private readonly unsigned = new Map<string, Unsigned>();
  /** A batch may have thousands of records for one persisted id, which must not each spend the batch's limits. */
  private readonly outcomeById = new Map<string, { query: unknown; outcome: SignedDocument | Problem }>();
  private readonly counts: RecordCounts = { accepted: 0, rejectedBy: {} };
  /** Some servers write several records for one request. They are joined if they are in the same batch. */
  private readonly joiner = new RequestJoiner(
    (request) =>
      this.addRows(
        request.signed as RedactedResult[],
        request.signed.length + request.failedCount,
        request,
        Number.NaN,
      ),
    () => {},
  );
  private hasRequests = false;
  private recordIndex = 0;
  private textLength = 0;
  private resultCount = 0;
  private idCount = 0;

  constructor(private readonly context: SigningContext) {}

  /** Undefined stands for a record that could not be read. */
  add(record: LogRecord | undefined): void {
    const cause = record ? this.addReadable(record) : 'Unreadable';
    if (cause) reject(this.counts, cause);
  }

  finish(): ReadBatch {
    this.joiner.finish();
    const { operations, clients, counts, hasRequests } = this;
    const { lookups, bugs } = this.context.stats;
    for (const resolved of lookups?.resolved ?? []) resolved.result = toTransferable(resolved.result);
    const unsigned = [...this.unsigned.values()];
    return { rows: Float64Array.from(this.rows), operations, clients, counts, unsigned, hasRequests, lookups, bugs };
  }

  /** Returns why the record adds nothing, if that is already clear. */
  private addReadable(record: LogRecord): RejectionCause | undefined {
    const { signatures, errorCodes, items, origin, durationMs, isFailure, client } = record;
    if (origin.isPart || (!holdsRequest(record) && !mayEndRequest(record))) return 'NoSignature';
    if (signatures.length > 0) {
      if (durationMs === undefined && isFailure === undefined && !client) return 'NoOutcome';
      this.addRows(
        signatures.filter((signature) => signature !== null),
        signatures.length,
        record,
        this.recordIndex++,
      );
      return undefined;
    }
    if (items.length === 0 && errorCodes.length > 0) {
      if (errorCodes.includes('UnknownError')) this.addUnsigned(GATEWAY_ERROR);
      return 'NotSigned';
    }
    return this.addRequest(record);
  }

  private addRequest(record: LogRecord): RejectionCause | undefined {
    const { items, origin, status, durationMs, isFailure, time = 0, client } = record;
    this.hasRequests ||= items.length > 0;
    const signed = items.flatMap((item) => this.sign(item, record) ?? []);
    const failedCount = items.length - signed.length;
    const { id, repeats, spanName } = origin;
    const link = id === undefined ? undefined : { id, repeats, spanName, hasStatus: status !== undefined };
    this.joiner.add(
      { signed, failedCount, durationMs, durationSource: undefined, isFailure, time, client, missing: undefined },
      link,
    );
    if (signed.length === 0) return failedCount > 0 ? 'NotSigned' : 'NoSignature';
    this.counts.accepted++;
    return undefined;
  }

  /** The items of a GraphQL batch share its time evenly. `itemCount` includes those that have no signature. */
  private addRows(
    operations: (string | RedactedResult)[],
    itemCount: number,
    { durationMs, isFailure, client }: Circumstances,
    record: number,
  ): void {
    const ms = (durationMs ?? Number.NaN) / itemCount;
    for (const operation of operations) {
      this.rows.push(
        record,
        this.indexOf(operation),
        client ? this.clientIndexOf(client) : Number.NaN,
        ms,
        Number(isFailure),
      );
    }
  }

  private sign(item: Item, record: LogRecord): RedactedResult | undefined {
    const { context, outcomeById } = this;
    const hasId = !(item instanceof Problem) && item.isPersisted;
    const query = hasId ? item.query : undefined;
    const key =
      hasId && typeof (item.operationName ?? '') === 'string'
        ? JSON.stringify([item.ids, item.plainIds, item.operationName, query ? null : record.client?.name, !query])
        : undefined;
    context.stats.client = record.client;
    const earlier = key === undefined ? undefined : outcomeById.get(key);
    const known = earlier?.query === query ? earlier?.outcome : undefined;
    if (hasId && !known) this.idCount++;
    const isTooMuch =
      this.textLength > MAX_TEXT_LENGTH || this.resultCount >= MAX_RESULTS || (hasId && this.idCount > MAX_IDS);
    const outcome = known ?? context.sign(isTooMuch ? TOO_MUCH : item);
    if (key !== undefined && !known && !isTooMuch) outcomeById.set(key, { query, outcome });
    const checked = checkLogged(outcome, item, record);
    // A short document can expand to megabytes of text, so only the cut copy in `operations` is kept.
    context.stats.results.length = 0;
    if (checked instanceof SignedDocument) return this.operations[this.indexOf(checked)] as RedactedResult;
    this.addUnsigned(checked);
    return undefined;
  }

  private addUnsigned(unsigned: Unsigned): void {
    const key = `${unsigned.cause} ${unsigned.operationName} ${unsigned.id}`;
    this.unsigned.set(key, { ...unsigned, count: (this.unsigned.get(key)?.count ?? 0) + 1 });
  }

  /** Documents that differ only in their values share an index. */
  private indexOf(operation: string | RedactedResult): number {
    const key = typeof operation === 'string' ? operation : keyOf(operation);
    const known = this.indexes.get(key);
    if (known !== undefined) return known;
    this.indexes.set(key, this.operations.length);
    if (typeof operation === 'string') return this.operations.push(operation) - 1;
    const result = toTransferable(operation);
    this.textLength += result.redactedText.length + (result.structuralText?.length ?? 0);
    this.resultCount++;
    return this.operations.push(result) - 1;
  }

  private clientIndexOf(client: Client): number {
    const key = `${client.name}\n${client.version ?? ''}`;
    if (this.clients.length === MAX_CLIENTS) return this.clientIndexes.get(key) ?? Number.NaN;
    const index = this.clientIndexes.get(key) ?? this.clients.push(client) - 1;
    this.clientIndexes.set(key, index);
    return index;
  }
}

function keyOf({ signature, operationName, structuralText = '' }: RedactedResult): string {
  return `${signature} ${operationName} ${structuralText}`;
}

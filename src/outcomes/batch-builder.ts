import type { LogRecord } from '../logs/record.js';
import type { Client } from '../request/client.js';
import type { Item } from '../request/fields.js';
import { Problem, type Unsigned } from '../request/problem.js';
import { type Outcome, type Result, toTransferable } from '../signing/result.js';
import type { SigningContext } from '../signing/signer.js';
import { type ReadBatch, type RecordCounts, type RejectionCause, reject } from './batch.js';

/** The gateway examples log this error when the service did not answer, so that nothing else knows of the request. */
const NOT_SIGNED_IN_TIME: Unsigned = { cause: 'GatewayError' };

/** Fragments can expand a small batch into far more text than this, all of which the event loop would have to take. */
const MAX_TEXT_LENGTH = 8 * 1024 * 1024;
const TOO_MUCH_TEXT = new Problem('LimitExceeded', 'The operations of the batch are too large together.');

/** Collects the records of one batch as rows. It signs those that hold a request in place of a signature. */
export class BatchBuilder {
  private readonly rows: number[] = [];
  private readonly operations: (string | Result)[] = [];
  private readonly clients: Client[] = [];
  private readonly indexes = new Map<string | Result, number>();
  private readonly clientIndexes = new Map<string, number>();
  /** A batch may have thousands of records for one persisted id, which must not each spend the batch's limits. */
  private readonly outcomeById = new Map<string, Outcome>();
  private readonly counts: RecordCounts = { accepted: 0, rejectedBy: {} };
  private hasRequests = false;
  private recordIndex = 0;
  private textLength = 0;

  constructor(private readonly context: SigningContext) {}

  /** Undefined stands for a record that could not be read. */
  add(record: LogRecord | undefined): void {
    const cause = record ? this.addRows(record) : 'Unreadable';
    if (cause) reject(this.counts, cause);
  }

  finish(): ReadBatch {
    const { operations, clients, counts, hasRequests } = this;
    const { unsigned, lookups, bugs } = this.context.stats;
    for (const resolved of lookups?.resolved ?? [])
      resolved.result = operations[this.indexOf(resolved.result)] as Result;
    return {
      rows: Float64Array.from(this.rows),
      operations,
      clients,
      counts,
      unsigned: tally(unsigned),
      hasRequests,
      lookups,
      bugs,
    };
  }

  /** Returns why the record got no row, if it got none. */
  private addRows(record: LogRecord): RejectionCause | undefined {
    const { signatures, errorCodes, items, origin, durationMs, isFailure, client } = record;
    if (origin.isPart) return 'NoSignature';
    const isSignedBefore = signatures.length > 0;
    if (!isSignedBefore && items.length === 0 && errorCodes.includes('UnknownError'))
      this.context.stats.unsigned.push(NOT_SIGNED_IN_TIME);
    if (isSignedBefore && durationMs === undefined && isFailure === undefined && !client) return 'NoOutcome';
    this.hasRequests ||= !isSignedBefore && items.length > 0;

    const all = isSignedBefore ? signatures : items.map((item) => this.sign(item, client));
    const known = all.filter((one): one is string | Result => one !== null);
    if (known.length === 0) return all.length + errorCodes.length > 0 ? 'NotSigned' : 'NoSignature';
    // The items of a GraphQL batch share its time evenly.
    const ms = (durationMs ?? Number.NaN) / all.length;
    const clientIndex = client ? this.clientIndexOf(client) : Number.NaN;
    for (const operation of known)
      this.rows.push(this.recordIndex, this.indexOf(operation), clientIndex, ms, Number(isFailure));
    this.recordIndex++;
    return undefined;
  }

  private sign(item: Item, client: Client | undefined): Result | null {
    const { context, outcomeById } = this;
    const isById =
      !(item instanceof Problem) && item.isPersisted && !item.query && typeof (item.operationName ?? '') === 'string';
    const key = isById ? JSON.stringify([item.ids, item.plainIds, item.operationName, client?.name]) : undefined;
    const known = key === undefined ? undefined : outcomeById.get(key);
    context.stats.client = client;
    const outcome =
      known instanceof Problem
        ? context.fail(known)
        : (known ?? context.sign(this.textLength > MAX_TEXT_LENGTH ? TOO_MUCH_TEXT : item));
    if (key !== undefined) outcomeById.set(key, outcome);
    return outcome instanceof Problem ? null : outcome;
  }

  private indexOf(operation: string | Result): number {
    const known = this.indexes.get(operation);
    if (known !== undefined) return known;
    const copy = typeof operation === 'string' ? operation : toTransferable(operation);
    if (typeof copy !== 'string') this.textLength += copy.redactedText.length + (copy.structuralText?.length ?? 0);
    this.indexes.set(operation, this.operations.length);
    return this.operations.push(copy) - 1;
  }

  private clientIndexOf(client: Client): number {
    const key = `${client.name}\n${client.version ?? ''}`;
    const index = this.clientIndexes.get(key) ?? this.clients.push(client) - 1;
    this.clientIndexes.set(key, index);
    return index;
  }
}

/** Joins equal items, so that a batch of a million bad ones is not a million objects for the event loop. */
function tally(all: Unsigned[]): Unsigned[] {
  const byKey = new Map<string, Unsigned>();
  for (const one of all) {
    const key = `${one.cause} ${one.operationName} ${one.id}`;
    byKey.set(key, { ...one, count: (byKey.get(key)?.count ?? 0) + 1 });
  }
  return [...byKey.values()];
}

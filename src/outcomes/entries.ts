// The first half of the path from a log record to a summary, which `digest` and the service's receivers share.
// A worker thread turns each record into an entry. request-counter.ts then joins and counts the entries in order.
//
// Copying an object between threads costs about as much as reading its line. So entries travel as numbers, and each
// value that repeats travels once.

import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Client } from '../core/request/client.js';
import { type SignedDocument, toTransferable } from '../core/signing/result.js';
import { type Failure, isUnsigned, type Link, type LogRecord, type SkipCause } from '../logs/index.js';
import type { AlgorithmName } from '../normalizer/index.js';
import type { OperationIdentity } from '../traffic/summary/live-operation.js';

/** `isCounted` marks a request that the service counted when it signed it, so that only its outcome is new. */
export type LoggedOperation = OperationIdentity & { readonly isCounted?: true };
export type EntryItem = LoggedOperation | Failure;

export interface Entry {
  readonly number: number;
  readonly durationMs: number | undefined;
  /** Where the duration was found, and in which unit. */
  readonly durationSource: string | undefined;
  readonly time: number;
  readonly isFailure: boolean | undefined;
  readonly status: number | undefined;
  readonly client: Client | undefined;
  /** Set for a line that shows a request without its text. It is `NoRequest` if that depends on `unmarkedPath`. */
  readonly missingCause: SkipCause | undefined;
  readonly unmarkedPath: string | undefined;
  readonly link: Link | undefined;
  readonly items: EntryItem[];
}

export interface PackedEntries {
  /** An entry's fields in the order of `Entry`. What is not a number is an index into the values. */
  readonly numbers: Float64Array;
  /** They follow those of the earlier packs of the same writer. */
  readonly values: unknown[];
}

/**
 * For packs that wait until their whole batch has been read. An entry's numbers take about 100 bytes, which can be six
 * times as much as its record. The result has a buffer of its own, so that it can be moved to another thread.
 */
export function compressEntries(entries: PackedEntries): Uint8Array<ArrayBuffer> {
  return new Uint8Array(deflateRawSync(serialize(entries), { level: 1 }));
}

export function decompressEntries(bytes: Uint8Array): PackedEntries {
  return deserialize(inflateRawSync(bytes));
}

/** The error code of a gateway that could not reach the service, such as `Unavailable`. */
const GATEWAY_ERROR: Failure = { code: 'UnknownError', cause: 'GatewayError' };

export class EntryWriter {
  /** Since the last pack. */
  count = 0;
  /** Of all packs together. */
  textLength = 0;
  identityCount = 0;
  private numbers: number[] = [];
  private values: unknown[] = [undefined, false, true];
  private valueCount = this.values.length;
  private readonly indexes = new Map<unknown, number>(this.values.map((value, index) => [value, index]));
  private readonly identities = new Map<string, OperationIdentity>();
  private readonly counted = new Map<OperationIdentity, LoggedOperation>();
  private source: LogRecord['durationSource'];
  private sourceIndex = 0;

  /** A signature that comes without its text is taken to be of `algorithm`. */
  constructor(private readonly algorithm: AlgorithmName) {}

  /** Documents that differ only in their values share an identity. It has a cut copy of the text, and no document. */
  identityOf(signed: SignedDocument): OperationIdentity {
    const key = `${signed.signature} ${signed.operationName} ${signed.structuralText}`;
    let identity = this.identities.get(key);
    if (identity) return identity;
    const { signature, algorithm, operationType, operationName, redactedText, structuralText } = toTransferable(signed);
    identity = { signature, algorithm, operationType, operationName, redactedText, structuralText };
    this.identities.set(key, identity);
    this.textLength += key.length + redactedText.length + (structuralText?.length ?? 0);
    this.identityCount++;
    return identity;
  }

  /** What a gateway logged for each item. Where `fresh` has the same signature, it gives the text. */
  loggedItems(record: LogRecord, fresh: EntryItem[]): EntryItem[] {
    const { signatures, errorCodes, operationNames, operationTypes } = record;
    const items: EntryItem[] = [];
    for (let index = 0; index < Math.max(signatures.length, errorCodes.length); index++) {
      const signature = signatures[index];
      const code = errorCodes[index] ?? GATEWAY_ERROR.code;
      if (!signature) {
        items.push(code === GATEWAY_ERROR.code ? GATEWAY_ERROR : { code, cause: code });
        continue;
      }
      const same = fresh.find((item) => !isUnsigned(item) && item.signature === signature);
      const [operationName, operationType] = [operationNames[index] ?? null, operationTypes[index] ?? null];
      let identity = this.identities.get(signature);
      if (identity?.operationName !== operationName || identity.operationType !== operationType)
        identity = { signature, algorithm: this.algorithm, operationType, operationName, redactedText: '' };
      this.identities.set(signature, identity);
      items.push(same ?? identity);
    }
    return items;
  }

  asCounted(identity: OperationIdentity): LoggedOperation {
    const counted = this.counted.get(identity) ?? { isCounted: true, ...identity };
    this.counted.set(identity, counted);
    return counted;
  }

  add(record: LogRecord, number: number, items: EntryItem[], missingCause?: SkipCause): void {
    const { durationMs, durationSource, time, isFailure, client, origin, status } = record;
    if (durationSource?.path !== this.source?.path || durationSource?.unit !== this.source?.unit) {
      this.source = durationSource;
      this.sourceIndex = this.indexOf(
        durationSource && `${durationSource.path}${durationSource.unit ? ` (${durationSource.unit})` : ''}`,
      );
    }
    this.count++;
    this.numbers.push(number, durationMs ?? -1, this.sourceIndex, time ?? 0, this.indexOf(isFailure), status ?? -1);
    this.numbers.push(
      client ? this.indexOf(`\n${client.name}\n${client.version ?? ''}`, client) : 0,
      this.indexOf(missingCause),
      this.indexOf(origin.isPart ? undefined : record.unmarkedPath),
    );
    this.numbers.push(origin.id === undefined ? 0 : this.append(origin.id));
    if (origin.id !== undefined) this.numbers.push(Number(origin.repeats), this.indexOf(origin.spanName));
    this.numbers.push(items.length);
    for (const item of items)
      this.numbers.push(isUnsigned(item) ? this.indexOf(JSON.stringify(item), item) : this.indexOf(item));
  }

  /** Takes the entries that were added since the last call. */
  pack(): PackedEntries {
    const { numbers, values } = this;
    [this.numbers, this.values, this.count] = [[], [], 0];
    return { numbers: new Float64Array(numbers), values };
  }

  private indexOf(key: unknown, value = key): number {
    const known = this.indexes.get(key);
    if (known !== undefined) return known;
    this.indexes.set(key, this.valueCount);
    return this.append(value);
  }

  private append(value: unknown): number {
    this.values.push(value);
    return this.valueCount++;
  }
}

/** Reads the packs of one writer, in their order. */
export class EntryReader {
  private readonly values: unknown[] = [];

  *read({ numbers, values }: PackedEntries): Generator<Entry> {
    for (const value of values) this.values.push(value);
    let position = 0;
    const next = (): number => numbers[position++];
    const optional = (): number | undefined => (numbers[position] < 0 ? void position++ : next());
    const value = <Value>(): Value => this.values[next()] as Value;
    while (position < numbers.length) {
      const [number, durationMs, durationSource, time] = [next(), optional(), value<string>(), next()];
      const [isFailure, status, client] = [value<boolean>(), optional(), value<Client>()];
      const [missingCause, unmarkedPath, id] = [value<SkipCause>(), value<string>(), value<string | undefined>()];
      const link =
        id === undefined
          ? undefined
          : { id, repeats: next() === 1, spanName: value<string>(), hasStatus: status !== undefined };
      const items: EntryItem[] = [];
      for (let count = next(); count > 0; count--) items.push(value());
      yield {
        number,
        durationMs,
        durationSource,
        time,
        isFailure,
        status,
        client,
        missingCause,
        unmarkedPath,
        link,
        items,
      };
    }
  }
}

// Turns a block of lines into the operations they hold, with their outcomes.

import { type SignedDocument, toTransferable } from '../../core/signing/result.js';
import { type Failure, holdsRequest, type LogRecord, mayEndRequest, skipCauseOf } from '../../logs/index.js';
import type { AlgorithmName } from '../../normalizer/index.js';
import { type EntryItem, EntryWriter, type PackedEntries } from '../../outcomes/entries.js';
import type { Observation } from '../../traffic/summary/operation.js';
import {
  type BlockInput,
  type BlockOutput,
  type BlockReader,
  countLine,
  isUnknownId,
  isUnsigned,
  type LogOptions,
} from '../block-reader.js';

export interface DigestOptions extends Pick<LogOptions, 'paths' | 'unit'> {
  /** Whether to sign a request again although its line has a signature. */
  readonly signsAnew: boolean;
}

/** Whether any record had each of the two keys that can mark a failure. */
export interface FailureKeys {
  status: boolean;
  errors: boolean;
}

export interface Digested extends BlockOutput {
  readonly entries: PackedEntries;
  readonly failureKeys: FailureKeys;
}

/** Gives the same object for the same operation throughout a block, so that it is sent once. */
class Observations {
  private readonly known = new Map<SignedDocument | string, Observation>();

  constructor(private readonly algorithm: AlgorithmName) {}

  ofSigned(signed: SignedDocument): Observation {
    const known = this.known.get(signed);
    if (known) return known;
    const { signature, algorithm, operationType, operationName, redactedText, structuralText } = toTransferable(signed);
    return this.add(signed, { signature, algorithm, operationType, operationName, redactedText, structuralText });
  }

  /** For a signature that came without its text. The report does not claim its algorithm. */
  ofLogged(signature: string, { operationNames, operationTypes }: LogRecord, index: number): Observation {
    const [operationName, operationType] = [operationNames[index] ?? null, operationTypes[index] ?? null];
    const known = this.known.get(signature);
    if (known?.operationName === operationName && known.operationType === operationType) return known;
    return this.add(signature, {
      signature,
      algorithm: this.algorithm,
      operationType,
      operationName,
      redactedText: '',
    });
  }

  private add(key: SignedDocument | string, observation: Observation): Observation {
    this.known.set(key, observation);
    return observation;
  }
}

/**
 * A logged signature is used as it is. But if the request is there too, that is signed when an algorithm was asked for,
 * or when the signature is only a header, which the client may have forged.
 */
function itemsOf(
  record: LogRecord,
  results: (SignedDocument | Failure)[],
  observations: Observations,
  signsAnew: boolean,
): EntryItem[] {
  const { signatures, errorCodes, isAnnotated } = record;
  const fresh = results.map((result) => (isUnsigned(result) ? result : observations.ofSigned(result)));
  const prefersFresh = (signsAnew || !isAnnotated) && !fresh.every(isUnsigned);
  if (fresh.length > 0 && (signatures.length === 0 || prefersFresh)) return fresh;
  const items: EntryItem[] = [];
  for (let index = 0; index < Math.max(signatures.length, errorCodes.length); index++) {
    const signature = signatures[index];
    const code = errorCodes[index] ?? 'UnknownError';
    const same = signature ? fresh.find((item) => !isUnsigned(item) && item.signature === signature) : undefined;
    items.push(signature ? (same ?? observations.ofLogged(signature, record, index)) : { code, cause: code });
  }
  return items;
}

export function digestBlock(
  reader: BlockReader,
  options: LogOptions & DigestOptions,
  { buffer, numbering }: BlockInput,
): Digested {
  const block = Buffer.from(buffer);
  const observations = new Observations(options.algorithm);
  const entries = new EntryWriter();
  const failureKeys = { status: false, errors: false };
  const output = reader.read(block, numbering, (record, number) => {
    failureKeys.status ||= record.hasStatus;
    failureKeys.errors ||= record.hasErrorsKey;
    if (holdsRequest(record) && !record.origin.isPart) {
      const items = itemsOf(record, reader.sign(record, entries.count), observations, options.signsAnew);
      if (!items.some(isUnknownId)) countLine(reader.lineCounter, items, number);
      entries.add(record, number, items, undefined);
      return;
    }
    const cause = skipCauseOf(record);
    // Another line with the same id may have the text, which only the main thread can tell.
    const mayBeJoined = record.origin.id !== undefined && cause === record.origin.missingTextCause;
    if (!mayBeJoined) reader.lineCounter.add('passedOver', cause, number);
    if (mayBeJoined || mayEndRequest(record)) entries.add(record, number, [], mayBeJoined ? cause : undefined);
  });
  return { ...output, entries: entries.packed(), failureKeys };
}

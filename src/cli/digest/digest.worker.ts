// A thread's program: turns a block of lines into the operations they hold, with their durations.

import { workerData } from 'node:worker_threads';
import {
  ERROR_KEY,
  type Line,
  type LineCounts,
  LineReader,
  type LogOptions,
  listAt,
  SIGNATURE_KEY,
} from '../../logs/line-reader.js';
import { GRAPHQL_NAME, HEX_DIGEST, OPERATION_TYPES } from '../../normalizer/index.js';
import type { Observation } from '../../operations/operation.js';
import { ManifestIndex } from '../../persisted/manifests.js';
import { Problem } from '../../request/problem.js';
import { Signed, toTransferable } from '../../signing/result.js';
import { release } from '../../util/buffers.js';
import { handleCalls } from '../../util/worker-thread.js';

export interface DigestOptions {
  readonly duration: string | undefined;
  readonly msPerUnit: number;
  /** Whether to sign a request again although its line has a signature. */
  readonly signsAnew: boolean;
}

/** From a line that holds only a signature there is no redactedText, and perhaps no type. */
export interface Logged extends Observation {
  readonly hasNoType?: boolean;
}

export interface Digested {
  readonly counts: LineCounts;
  /** For each request. A repeated one is the same object, and is sent once. */
  readonly observations: Logged[];
  /** NaN where there is none. */
  readonly durations: number[];
}

const NAME_KEYS = ['graphql_operation_name', 'operationName', 'operation_name'];
const TYPE_KEY = 'graphql_operation_type';
const NUMBER = /^\s*(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

const options: LogOptions & DigestOptions = workerData;
const reader = new LineReader(options, await ManifestIndex.of(options.manifests), [
  ...NAME_KEYS,
  TYPE_KEY,
  ...(options.duration ? [options.duration] : []),
]);

function heldBy(line: Line): Logged[] {
  const names = NAME_KEYS.map((key) => listAt(line, key)).find((list) => list.length > 0) ?? [];
  const types = listAt(line, TYPE_KEY);
  return listAt(line, SIGNATURE_KEY).flatMap((signature, index) => {
    const type = OPERATION_TYPES.find((name) => name === types[index]);
    const operationName = GRAPHQL_NAME.test(names[index] ?? '') ? names[index] : null;
    const held = {
      signature,
      algorithm: options.algorithm,
      operationType: type ?? 'query',
      hasNoType: !type,
      operationName,
      redactedText: '',
    };
    return HEX_DIGEST.test(signature) ? [held] : [];
  });
}

function durationOf({ values }: Line): number {
  const text = values.get(options.duration ?? '')?.text ?? '';
  const ms = text.length < 40 && NUMBER.test(text) ? Number(text) * options.msPerUnit : Number.NaN;
  return ms < Number.MAX_SAFE_INTEGER ? ms : Number.NaN;
}

function digest(block: Buffer): Digested {
  const sent = new Map<Signed, Logged>();
  const sendable = (signed: Signed): Logged =>
    sent.get(signed) ?? (sent.set(signed, toTransferable(signed)).get(signed) as Logged);
  const observations: Logged[] = [];
  const durations: number[] = [];
  const counts = reader.read(block, (line) => {
    const outcomes = reader.sign(line);
    const signed = outcomes.filter((outcome) => outcome instanceof Signed).map(sendable);
    const held = heldBy(line);
    const isAnew = held.length === 0 || (options.signsAnew && signed.length > 0);
    const all = isAnew ? signed : held.map((one) => signed.find(({ signature }) => signature === one.signature) ?? one);
    // A batch's time is shared out evenly.
    const duration = durationOf(line) / all.length;
    for (const observation of all) {
      observations.push(observation);
      durations.push(duration);
    }
    if (all.length > 0) return 'signed';
    return outcomes[0] instanceof Problem || listAt(line, ERROR_KEY).some((code) => code !== '-')
      ? 'failed'
      : 'passedOver';
  });
  release(block);
  return { counts, observations, durations };
}

handleCalls((buffer: ArrayBuffer) => digest(Buffer.from(buffer)));

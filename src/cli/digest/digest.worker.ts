// The worker thread of `digest`. It turns a block of lines into the operations they hold, with their durations.

import { workerData } from 'node:worker_threads';
import { ERROR_KEY, type Line, LineReader, type LogOptions, listAt, SIGNATURE_KEY } from '../../logs/line-reader.js';
import { GRAPHQL_NAME, HEX_DIGEST, OPERATION_TYPES } from '../../normalizer/index.js';
import type { Observation } from '../../operations/operation.js';
import type { LineCounts } from '../../operations/report.js';
import { ManifestIndex } from '../../persisted/manifests.js';
import { PROBLEM_CODES, type Unsigned } from '../../request/problem.js';
import { type Result, Signed, toTransferable } from '../../signing/result.js';
import { release } from '../../util/buffers.js';
import { handleCalls } from '../../util/worker-thread.js';

export interface DigestOptions {
  readonly duration: string | undefined;
  readonly msPerUnit: number;
  /** Whether to sign a request again although its line has a signature. */
  readonly signsAnew: boolean;
}

export interface Digested {
  readonly counts: LineCounts;
  /** For each request. A repeated one is the same object, and is sent once. */
  readonly observations: Observation[];
  /** NaN where there is none. */
  readonly durations: number[];
  readonly unsigned: Unsigned[];
  /** The persisted ids that came with their text. */
  readonly resolved: { id: string; result: Result }[];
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

function heldBy(line: Line): Observation[] {
  const names = NAME_KEYS.map((key) => listAt(line, key)).find((list) => list.length > 0) ?? [];
  const types = listAt(line, TYPE_KEY);
  return listAt(line, SIGNATURE_KEY).flatMap((signature, index) => {
    const type = OPERATION_TYPES.find((name) => name === types[index]);
    const operationName = GRAPHQL_NAME.test(names[index] ?? '') ? names[index] : null;
    const held = {
      signature,
      algorithm: options.algorithm,
      operationType: type ?? null,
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

/** The items that a gateway could not sign. A code from a log is kept only if it is one of ours. */
function failuresOf(line: Line): Unsigned[] {
  const codes = listAt(line, ERROR_KEY).filter((code) => code !== '-' && code !== '');
  return codes.map((code) => ({ cause: PROBLEM_CODES.find((known) => known === code) ?? 'UnknownError' }));
}

function digest(block: Buffer): Digested {
  const sent = new Map<Result, Result>();
  const sendable = (signed: Result): Result =>
    sent.get(signed) ?? (sent.set(signed, toTransferable(signed)).get(signed) as Result);
  const output: Omit<Digested, 'counts'> = { observations: [], durations: [], unsigned: [], resolved: [] };
  const counts = reader.read(block, (line) => {
    const { outcomes, stats } = reader.sign(line);
    const signed = outcomes.filter((outcome) => outcome instanceof Signed).map(sendable);
    const held = heldBy(line);
    const isAnew = held.length === 0 || (options.signsAnew && signed.length > 0);
    const all = isAnew ? signed : held.map((one) => signed.find(({ signature }) => signature === one.signature) ?? one);
    const unsigned = isAnew && outcomes.length > 0 ? stats.unsigned : failuresOf(line);
    // A batch's time is shared out evenly.
    const duration = durationOf(line) / all.length;
    for (const observation of all) {
      output.observations.push(observation);
      output.durations.push(duration);
    }
    output.unsigned.push(...unsigned);
    for (const { id, result } of stats.lookups?.resolved ?? []) output.resolved.push({ id, result: sendable(result) });
    if (all.length > 0) return 'signed';
    return unsigned.length > 0 ? 'failed' : 'passedOver';
  });
  release(block);
  return { counts, ...output };
}

handleCalls((buffer: ArrayBuffer) => digest(Buffer.from(buffer)));

// The worker thread's side of `WorkerExecutor`. It runs large requests, one at a time.

import { workerData } from 'node:worker_threads';
import { NO_INLINE_LIMITS, Schema, type SchemaData } from '../../normalizer/index.js';
import { handleCalls } from '../../util/worker-thread.js';
import type { RawRequest } from '../request/raw-request.js';
import type { CacheState } from '../signing/cache.js';
import type { Prefetched } from '../signing/persisted-lookup.js';
import type { Protocol } from '../signing/protocol.js';
import { toTransferable } from '../signing/result.js';
import { Signer, type SignerOptions } from '../signing/signer.js';
import { runTask, type TaskResult } from './task.js';

export interface WorkerInput {
  readonly protocolName: string;
  /** Its body has no chunks, because `bodyBytes` is transferred instead of being copied. */
  readonly request: RawRequest;
  readonly bodyBytes: ArrayBuffer;
  readonly prefetched: Prefetched | undefined;
  /** Sent only when it has changed. */
  readonly schema: SchemaData | undefined;
}

export interface WorkerOutput extends TaskResult {
  readonly cache: CacheState;
}

/** A worker's entry point calls this with the protocols of all signing routes. */
export function handleTasks(protocols: Protocol[]): void {
  const signer = new Signer(workerData as SignerOptions);
  let schema: Schema | undefined;
  const handle = ({ protocolName, request, bodyBytes, prefetched, schema: newSchema }: WorkerInput): WorkerOutput => {
    if (newSchema) schema = new Schema(newSchema);
    const protocol = protocols.find(({ name }) => name === protocolName);
    if (!protocol) throw new Error(`The signing worker lacks the protocol ${protocolName}.`);
    const body = { ...request.body, chunks: [Buffer.from(bodyBytes)] };
    const task = { protocol, request: { ...request, body }, prefetched };
    return toOutput(runTask(task, signer, schema, NO_INLINE_LIMITS), signer);
  };
  handleCalls(handle, ({ response: { body } }) => (body instanceof Uint8Array ? [body.buffer as ArrayBuffer] : []));
}

function toOutput({ response, stats }: TaskResult, signer: Signer): WorkerOutput {
  stats.results = stats.results.map(toTransferable);
  for (const resolved of stats.lookups?.resolved ?? []) resolved.result = toTransferable(resolved.result);
  // A response can have 16 MB. Encoding it here spares the event loop that work and a copy.
  const encoded = typeof response.body === 'string' ? new TextEncoder().encode(response.body) : undefined;
  const cache = { bytes: signer.cache.bytes, evictions: signer.cache.evictions };
  return { response: { ...response, body: encoded }, stats, isFromWorker: true, cache };
}

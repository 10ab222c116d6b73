// The worker thread that runs large requests, one at a time.

import { workerData } from 'node:worker_threads';
import { NO_INLINE_LIMITS, Schema, type SchemaData } from '../../normalizer/index.js';
import { handleCalls } from '../../util/worker-thread.js';
import type { CacheState } from '../signing/cache.js';
import { toTransferable } from '../signing/result.js';
import { Signer, type SignerOptions } from '../signing/signer.js';
import { runTask, type Task, type TaskResult } from './task.js';

export interface WorkerInput {
  /** Its body has no chunks, because `bodyBytes` is transferred instead of being copied. */
  readonly task: Task;
  readonly bodyBytes: ArrayBuffer;
  /** Sent only when it has changed. */
  readonly schema: SchemaData | undefined;
}

export interface WorkerOutput extends TaskResult {
  readonly cache: CacheState;
}

const signer = new Signer(workerData as SignerOptions);
let schema: Schema | undefined;

function handle({ task, bodyBytes, schema: newSchema }: WorkerInput): WorkerOutput {
  if (newSchema) schema = new Schema(newSchema);
  const body = { ...task.request.body, chunks: [Buffer.from(bodyBytes)] };
  const { response, stats } = runTask(
    { ...task, request: { ...task.request, body } },
    signer,
    schema,
    NO_INLINE_LIMITS,
  );
  stats.results = stats.results.map(toTransferable);
  for (const resolved of stats.lookups?.resolved ?? []) resolved.result = toTransferable(resolved.result);
  // A response can have 16 MB. Encoding it here spares the event loop that work and a copy.
  const encoded = typeof response.body === 'string' ? new TextEncoder().encode(response.body) : undefined;
  const cache = { bytes: signer.cache.bytes, evictions: signer.cache.evictions };
  return { response: { ...response, body: encoded }, stats, isFromWorker: true, cache };
}

handleCalls(handle, ({ response: { body } }) => (body instanceof Uint8Array ? [body.buffer as ArrayBuffer] : []));

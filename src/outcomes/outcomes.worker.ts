// The worker thread that reads batches of log records, one at a time.

import { workerData } from 'node:worker_threads';
import { inflate } from '../core/request/inflate.js';
import { Problem } from '../core/request/problem.js';
import { Signer } from '../core/signing/signer.js';
import { RecordReader } from '../logs/index.js';
import { NO_INLINE_LIMITS, Schema } from '../normalizer/index.js';
import { release } from '../util/buffers.js';
import { handleCalls, yieldToRequests } from '../util/worker-thread.js';
import type { BatchInput, BatchOutput, WorkerOptions } from './batch.js';
import { BatchReader } from './batch-reader.js';
import { BatchSigner } from './batch-signer.js';

const { signerOptions, maxBatchBytes }: WorkerOptions = workerData;
const signer = new Signer(signerOptions);
const records = new RecordReader();
let schema: Schema | undefined;

async function handle({
  format,
  bytes,
  contentEncoding,
  prefetched,
  schema: newSchema,
}: BatchInput): Promise<BatchOutput> {
  if (newSchema) schema = new Schema(newSchema);
  let plain: Buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let returned: BatchInput['bytes'] | undefined;
  try {
    const body = { chunks: [plain], length: plain.length, truncationReason: undefined };
    if (format !== 'syslog')
      plain = inflate({ body, contentEncoding }, { maxBytes: maxBatchBytes, inline: NO_INLINE_LIMITS });
    const reader = new BatchReader(records, new BatchSigner(signer, schema, prefetched));
    const batch = await reader.read(format, plain);
    if (!prefetched && batch.lookups?.missed.length) returned = bytes;
    return { batch, bytes: returned };
  } catch (error) {
    if (error instanceof Problem) return { problem: { code: error.code, detail: error.detail } };
    throw error;
  } finally {
    for (const used of [plain, bytes]) if (used.buffer !== returned?.buffer) release(used);
  }
}

function transferOf(output: BatchOutput): ArrayBuffer[] {
  if ('problem' in output) return [];
  return [...output.batch.packs, output.bytes].flatMap((bytes) => (bytes ? [bytes.buffer as ArrayBuffer] : []));
}

yieldToRequests();
handleCalls(handle, transferOf);

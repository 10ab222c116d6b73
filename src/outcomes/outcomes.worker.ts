// The worker thread that reads batches of log records, one at a time.

import { constants, setPriority } from 'node:os';
import { workerData } from 'node:worker_threads';
import { decodeText } from '../core/request/decode.js';
import { inflate } from '../core/request/inflate.js';
import { Problem } from '../core/request/problem.js';
import { Signer } from '../core/signing/signer.js';
import { type LogRecord, MAX_RECORD_BYTES, RecordReader } from '../logs/index.js';
import { NO_INLINE_LIMITS, Schema } from '../normalizer/index.js';
import { release } from '../util/buffers.js';
import { handleCalls } from '../util/worker-thread.js';
import type { BatchFormat, BatchInput, BatchOutput, WorkerOptions } from './batch.js';
import { BatchBuilder } from './batch-builder.js';
import { readOtlpJson } from './otlp-json.js';
import { readOtlpProtobuf } from './otlp-protobuf.js';
import type { OtlpRecord } from './otlp-record.js';
import { splitRecords } from './split-records.js';

/** A batch holds thousands of requests. Together they may use the limits of one for each of so many bytes. */
const BYTES_PER_LIMIT = 50_000;
const MIN_BATCH_FACTOR = 40;

const { signerOptions, maxBatchBytes }: WorkerOptions = workerData;
/** A batch may be larger than a request, but signing one document of that size would take too much memory. */
const maxRecordLength = Math.max(MAX_RECORD_BYTES, signerOptions.maxBodyBytes);
const signer = new Signer(signerOptions);
const reader = new RecordReader();
let schema: Schema | undefined;

// On Linux each thread has a priority of its own. Elsewhere this would slow down the whole service.
try {
  if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // The service already runs at a lower priority, or a sandbox forbids the call.
}

function readText(text: string): LogRecord | undefined {
  return text.length > maxRecordLength ? undefined : reader.read(text);
}

function readOtlp({ attributes, line = '' }: OtlpRecord): LogRecord | undefined {
  for (const value of [line, ...attributes.values()]) if (value.length > maxRecordLength) return undefined;
  const record = reader.readAttributes(attributes);
  const hasOperation = record.signatures.length + record.errorCodes.length + record.items.length > 0;
  return (hasOperation || line === '' ? undefined : reader.read(line)) ?? record;
}

function readRecords(format: BatchFormat, bytes: Buffer, builder: BatchBuilder): void {
  const addOtlp = (record: OtlpRecord): void => builder.add(readOtlp(record));
  if (format === 'otlp-protobuf') readOtlpProtobuf(bytes, addOtlp);
  else if (format === 'otlp-json') readOtlpJson(decodeText(bytes, 'utf-8'), addOtlp);
  else if (format === 'json') for (const text of splitRecords(decodeText(bytes, 'utf-8'))) builder.add(readText(text));
  // A syslog message has a header, such as `<190>Jan  1 12:00:00 host nginx: `, before its JSON.
  else
    for (const [message] of bytes.toString().matchAll(/[^\r\n\0]+/g))
      builder.add(readText(message.slice(message.search(/\{\s*"|$/))));
}

function handle({ format, bytes, contentEncoding, prefetched, schema: newSchema }: BatchInput): BatchOutput {
  if (newSchema) schema = new Schema(newSchema);
  let plain: Buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    const body = { chunks: [plain], length: plain.length, truncationReason: undefined };
    if (format !== 'syslog')
      plain = inflate({ body, contentEncoding }, { maxBytes: maxBatchBytes, inline: NO_INLINE_LIMITS });
    const batchFactor = Math.max(MIN_BATCH_FACTOR, Math.ceil(plain.length / BYTES_PER_LIMIT));
    const builder = new BatchBuilder(signer.createContext(schema, NO_INLINE_LIMITS, prefetched, batchFactor));
    readRecords(format, plain, builder);
    return builder.finish();
  } catch (error) {
    if (error instanceof Problem) return { problem: { code: error.code, detail: error.detail } };
    throw error;
  } finally {
    // This thread has its own copy of the bytes.
    release(plain);
    release(bytes);
  }
}

handleCalls(handle, (output) => ('rows' in output ? [output.rows.buffer as ArrayBuffer] : []));

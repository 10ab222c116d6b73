// The worker thread that reads batches of log records, one at a time.

import { constants, setPriority } from 'node:os';
import { workerData } from 'node:worker_threads';
import { RecordReader, splitRecords } from '../logs/record.js';
import { Schema } from '../normalizer/index.js';
import { decodeText } from '../request/decode.js';
import { inflate } from '../request/inflate.js';
import { Problem } from '../request/problem.js';
import { Signer, type SignerOptions } from '../signing/signer.js';
import { release } from '../util/buffers.js';
import { handleCalls } from '../util/worker-thread.js';
import type { BatchFormat, BatchInput, BatchOutput } from './batch.js';
import { BatchBuilder } from './batch-builder.js';
import { readOtlpJson } from './otlp-json.js';
import { readOtlpProtobuf } from './otlp-protobuf.js';
import type { OtlpRecord } from './otlp-record.js';

const signer = new Signer(workerData as SignerOptions);
const reader = new RecordReader();
let schema: Schema | undefined;

// On Linux each thread has a priority of its own. Elsewhere this would slow down the whole service.
try {
  if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // The service already runs at a lower priority, or a sandbox forbids the call.
}

function readRecords(format: BatchFormat, bytes: Buffer, builder: BatchBuilder): void {
  const addOtlp = ({ attributes, line }: OtlpRecord): void => {
    const record = reader.readAttributes(attributes);
    const hasOperation = record.signatures.length + record.errorCodes.length + record.items.length > 0;
    builder.add((hasOperation || line === undefined ? undefined : reader.read(line)) ?? record);
  };
  if (format === 'otlp-protobuf') readOtlpProtobuf(bytes, addOtlp);
  else if (format === 'otlp-json') readOtlpJson(decodeText(bytes, 'utf-8'), addOtlp);
  else if (format === 'json')
    for (const text of splitRecords(decodeText(bytes, 'utf-8'))) builder.add(reader.read(text));
  // A syslog message has a header, such as `<190>Jan  1 12:00:00 host nginx: `, before its JSON.
  else
    for (const [message] of bytes.toString().matchAll(/[^\r\n\0]+/g))
      builder.add(reader.read(message.slice(message.search(/\{\s*"|$/))));
}

function handle({ format, bytes, contentEncoding, prefetched, schema: newSchema }: BatchInput): BatchOutput {
  if (newSchema) schema = new Schema(newSchema);
  const context = signer.createContext(schema, undefined, prefetched);
  const builder = new BatchBuilder(context);
  const body = {
    chunks: [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)],
    length: bytes.length,
    truncationReason: undefined,
  };
  let plain = body.chunks[0];
  try {
    if (format !== 'syslog') plain = inflate({ body, contentEncoding }, context);
    readRecords(format, plain, builder);
    return builder.finish();
  } catch (error) {
    if (error instanceof Problem) return { problem: { code: error.code, detail: error.detail } };
    throw error;
  } finally {
    release(plain);
    release(bytes);
  }
}

handleCalls(handle, (output) => ('rows' in output ? [output.rows.buffer as ArrayBuffer] : []));

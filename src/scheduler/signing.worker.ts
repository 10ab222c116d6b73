// The worker thread's program: it answers one task at a time, with no allowance.

import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { release, Schema, type SchemaData } from '../normalizer/index.js';
import type { CacheState } from '../signing/cache.js';
import type { Rules } from '../signing/context.js';
import { WORKER_ALLOWANCE } from '../signing/inline-limits.js';
import { portable } from '../signing/result.js';
import { type Answer, Lane, type Task } from './task.js';

export interface WorkerSettings {
  readonly rules: Rules;
  readonly cacheBytes: number;
}

/** The body's bytes are moved here, not copied. */
export interface WorkerRequest {
  readonly task: Task;
  readonly bytes: ArrayBuffer;
  /** Only when it is not the one that the worker has. */
  readonly schema: SchemaData | undefined;
}

export interface WorkerResponse extends Answer {
  readonly cache: CacheState;
}

const { rules, cacheBytes }: WorkerSettings = workerData;
const lane = new Lane(rules, cacheBytes);
lane.needsTexts = true;
const port = parentPort as MessagePort;
const encoder = new TextEncoder();

port.on('message', ({ task, bytes, schema }: WorkerRequest) => {
  if (schema) lane.schema = new Schema(schema);
  const body = { ...task.message.body, chunks: [Buffer.from(bytes)] };
  const { reply, tally } = lane.answer({ ...task, message: { ...task.message, body } }, WORKER_ALLOWANCE);
  release(body.chunks[0]);
  tally.results = tally.results.map(portable);
  for (const noted of tally.ids?.results ?? []) noted.result = portable(noted.result);
  // A reply can have 16 MB, which the event loop must not have to copy or encode.
  const encoded = typeof reply.body === 'string' ? encoder.encode(reply.body) : undefined;
  const cache = { bytes: lane.cache.bytes, evictions: lane.cache.evictions };
  const response: WorkerResponse = { isFromWorker: true, reply: { ...reply, body: encoded }, tally, cache };
  port.postMessage(response, encoded ? [encoded.buffer] : []);
});
port.postMessage('ready');

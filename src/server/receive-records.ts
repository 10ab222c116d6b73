// What the two HTTP receivers of outcomes share.

import type { FastifyReply } from 'fastify';
import type { Config } from '../config.js';
import type { BatchFormat, RecordCounts } from '../outcomes/batch.js';
import { OUTCOMES_OVERLOADED, type OutcomeReceiver, type Source } from '../outcomes/receiver.js';
import { Problem, requestTimeout } from '../request/problem.js';
import type { TruncationReason } from '../request/raw-request.js';
import { joinForTransfer, release } from '../util/buffers.js';
import type { InFlightBodies } from './connections/in-flight-bodies.js';
import { receive } from './connections/receive.js';

/** The room to make for a body of unknown length. Envoy and Traefik send small batches that way. */
const CHUNKED_BYTES = 768 * 1024;

export interface RecordRouteOptions {
  readonly config: Config;
  readonly bodies: InFlightBodies;
  readonly outcomes: OutcomeReceiver;
}

/** Reads a request's body and adds its records to the table. Rejects with a `Problem` if it is refused as a whole. */
export async function receiveRecords(
  reply: FastifyReply,
  { config: { maxBodyBytes }, bodies, outcomes }: RecordRouteOptions,
  source: Source,
  format: BatchFormat,
): Promise<RecordCounts> {
  const free = outcomes.reserve(
    Math.min(maxBodyBytes, Number(reply.request.headers['content-length'] ?? CHUNKED_BYTES)),
  );
  let bytes: Buffer | undefined;
  try {
    // Without room, the body is read and discarded, so that it takes no memory from requests for signatures.
    const request = await receive(reply, bodies, free ? maxBodyBytes : 0);
    if (!free) throw OUTCOMES_OVERLOADED;
    if (!request) throw requestTimeout();
    const { chunks, truncationReason } = request.body;
    bytes = joinForTransfer(chunks);
    for (const chunk of chunks) release(chunk);
    if (truncationReason) throw batchProblem(truncationReason, maxBodyBytes);
    return await outcomes.add(source, { format, bytes, contentEncoding: request.contentEncoding });
  } catch (error) {
    outcomes.countRefusedBatch(source);
    if (error instanceof Problem && error.code === 'BodyTooLarge') throw batchProblem(error.code, maxBodyBytes);
    throw error;
  } finally {
    if (bytes) release(bytes);
    free?.();
  }
}

/** The signing routes have the same codes, but their advice does not fit a batch of records. */
function batchProblem(reason: TruncationReason, maxBytes: number): Problem {
  if (reason === 'Overloaded') return OUTCOMES_OVERLOADED;
  if (reason === 'RequestTimeout') return requestTimeout();
  return new Problem(
    'BodyTooLarge',
    `The body is larger than ${maxBytes} bytes (MAX_BODY_BYTES). Send smaller batches.`,
  );
}

// What the two HTTP receivers of outcomes share.

import type { FastifyReply } from 'fastify';
import { receive } from '../../core/http/receive.js';
import { Problem, requestTimeout } from '../../core/request/problem.js';
import type { TruncationReason } from '../../core/request/raw-request.js';
import { joinForTransfer, release } from '../../util/buffers.js';
import type { BatchFormat, RecordCounts } from '../batch.js';
import { OUTCOMES_OVERLOADED, type OutcomeReceiver, type Source } from '../receiver.js';

export interface RecordRouteOptions {
  readonly maxBatchBytes: number;
  readonly outcomes: OutcomeReceiver;
}

/**
 * Reads a request's body and adds its records to the table. Rejects with a `Problem` if it is refused as a whole.
 * `format` is that problem if the content type cannot be read.
 */
export async function receiveRecords(
  reply: FastifyReply,
  { maxBatchBytes, outcomes }: RecordRouteOptions,
  source: Source,
  format: BatchFormat | Problem,
): Promise<RecordCounts> {
  const { bodies } = reply.server.core;
  const reservation = outcomes.backlog.reserve(reply.request.headers['content-encoding']);
  try {
    if (format instanceof Problem) throw format;
    const request = await receive(reply, { bodies, maxBytes: maxBatchBytes, makeRoom: reservation.grow });
    if (!request) throw requestTimeout();
    const { chunks, truncationReason } = request.body;
    const bytes = joinForTransfer(truncationReason ? [] : chunks);
    for (const chunk of chunks) release(chunk);
    if (truncationReason) throw truncationProblem(truncationReason, reply, maxBatchBytes);
    return await outcomes.add(source, { format, bytes, contentEncoding: request.contentEncoding });
  } catch (error) {
    outcomes.countRefusedBatch(source, error);
    throw error instanceof Problem && error.code === 'BodyTooLarge' ? batchTooLarge(maxBatchBytes) : error;
  } finally {
    reservation.free();
  }
}

function truncationProblem(reason: TruncationReason, { request, server }: FastifyReply, maxBytes: number): Problem {
  if (reason === 'BodyTooLarge') return batchTooLarge(maxBytes);
  // An upload that was cut short only because memory was scarce gets a 503, since some shippers do not retry a 408.
  const isLate = reason === 'RequestTimeout' && performance.now() - request.startedAt >= server.core.requestTimeoutMs;
  return isLate ? requestTimeout() : OUTCOMES_OVERLOADED;
}

/** The signing routes have the same code, but their advice does not fit a batch of records. */
function batchTooLarge(maxBytes: number): Problem {
  return new Problem(
    'BodyTooLarge',
    `The body is larger than ${maxBytes} bytes (OUTCOMES_MAX_BYTES). Send smaller batches.`,
  );
}

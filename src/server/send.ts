import type { FastifyReply } from 'fastify';
import { release } from '../normalizer/index.js';
import { problemReply, type Reply } from '../protocols/protocol.js';
import type { Problem } from '../request/problem.js';

/** A body of bytes is used up. */
export function send(reply: FastifyReply, { status, headers, body }: Reply): void {
  if (body instanceof Uint8Array) reply.raw.once('finish', () => release(body));
  reply.code(status).headers(headers).send(body);
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  send(reply, problemReply(problem));
}

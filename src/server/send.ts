import type { FastifyReply } from 'fastify';
import type { Problem } from '../request/problem.js';
import { problemReply, type Reply } from '../signing/forms/reply.js';

export function send(reply: FastifyReply, { status, headers, body }: Reply): void {
  reply.code(status).headers(headers).send(body);
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  send(reply, problemReply(problem));
}

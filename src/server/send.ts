import type { FastifyReply } from 'fastify';
import { Problem } from '../request/problem.js';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

export function sendJson(reply: FastifyReply, json: string): void {
  reply.type(JSON_TYPE).send(json);
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  reply.code(problem.status).type(PROBLEM_TYPE).send(JSON.stringify(problem));
}

export function sendMethodNotAllowed(
  reply: FastifyReply,
  allowed: string,
  report: (problem: Problem) => Problem,
): void {
  const problem = new Problem('MethodNotAllowed', `This route does not take that method. Use ${allowed}.`);
  sendProblem(reply.header('allow', allowed), report(problem));
}

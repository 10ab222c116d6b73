// What the routes' contracts are made of.

import type { TSchema } from '@sinclair/typebox';
import { PROBLEM_CODES, PROBLEM_STATUS, Problem } from '../request/problem.js';
import { EXAMPLES } from './contract/examples.js';
import { OperationRequest } from './contract/requests.js';
import { ProblemReply } from './contract/schemas.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's part of the OpenAPI document. Given it as `schema`, Fastify would want to read the body itself. */
    contract?: FastifySchema;
  }
}

export function ref(schema: TSchema): object {
  return { $ref: `${schema.$id}#` };
}

export function text(description: string): object {
  return { type: 'string', description };
}

export function reply(description: string, type: string, schema: object, example?: unknown): object {
  return { description, content: { [type]: { schema, ...(example !== undefined && { example }) } } };
}

export function problems(...statuses: number[]): Record<number, object> {
  const replies = statuses.map((status) => {
    const codes = PROBLEM_CODES.filter((code) => PROBLEM_STATUS[code] === status);
    const { code, detail, title } = new Problem(codes[0], 'The cause, and what to do about it.');
    const example = EXAMPLES.problems.find((problem) => problem.status === status) ?? { code, detail, status, title };
    const description = codes.map((name) => `\`${name}\``).join(', ');
    return [status, reply(description, 'application/problem+json', ref(ProblemReply), example)];
  });
  return Object.fromEntries(replies);
}

export function jsonBody(schema: object): object {
  return { content: { 'application/json': { schema } } };
}

export const OPERATION_BODY = jsonBody(ref(OperationRequest));

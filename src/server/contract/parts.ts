import type { TSchema } from '@sinclair/typebox';
import type { FastifySchema } from 'fastify';
import { PROBLEM_CODES, PROBLEM_STATUS, Problem } from '../../request/problem.js';
import { EXAMPLES } from './examples.js';
import {
  CoprocessorReply,
  CoprocessorRequest,
  Health,
  MAX_BATCH_ITEMS,
  NormalizeResult,
  OperationRequest,
  ProblemReply,
  SignatureResult,
  UrlParameters,
} from './schemas.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's part of the OpenAPI document. Given it as `schema`, Fastify would want to read the body itself. */
    contract?: FastifySchema;
  }
}

function ref(schema: TSchema): object {
  return { $ref: `${schema.$id}#` };
}

function oneOrBatch(one: object, item: object): object {
  return { oneOf: [one, { type: 'array', title: 'Batch', items: item, maxItems: MAX_BATCH_ITEMS }] };
}

function text(description: string): object {
  return { type: 'string', description };
}

function reply(description: string, type: string, schema: object, example?: unknown): object {
  return { description, content: { [type]: { schema, ...(example !== undefined && { example }) } } };
}

function problems(...statuses: number[]): Record<number, object> {
  const replies = statuses.map((status) => {
    const codes = PROBLEM_CODES.filter((code) => PROBLEM_STATUS[code] === status);
    const { code, detail, title } = new Problem(codes[0], 'The cause, and what to do about it.');
    const example = EXAMPLES.problems.find((problem) => problem.status === status) ?? { code, detail, status, title };
    const description = codes.map((name) => `\`${name}\``).join(', ');
    return [status, reply(description, 'application/problem+json', ref(ProblemReply), example)];
  });
  return Object.fromEntries(replies);
}

const OPERATION_BODY = {
  content: {
    'application/json': {
      schema: {
        ...oneOrBatch(ref(OperationRequest), ref(OperationRequest)),
        'x-examples': { single: { value: EXAMPLES.request }, batch: { value: EXAMPLES.batch } },
      },
    },
    'application/graphql': { schema: { type: 'string', examples: [EXAMPLES.request.document] } },
  },
};

function operationContract(
  operationId: string,
  summary: string,
  result: TSchema,
  json: object,
  plain: string,
): FastifySchema {
  return {
    operationId,
    summary,
    description:
      'A JSON array is a batch, answered in order with a result or a problem for each item. With no content type, ' +
      "or curl's default, the body may be JSON, a form or the document itself. UTF-16 and gzip are read too.",
    tags: ['Signatures'],
    querystring: UrlParameters,
    body: OPERATION_BODY,
    response: {
      200: {
        description: 'The result, bare with `Accept: text/plain`.',
        content: {
          'application/json': {
            schema: oneOrBatch(ref(result), { oneOf: [ref(result), ref(ProblemReply)] }),
            example: json,
          },
          'text/plain': { schema: { type: 'string' }, example: `${plain}\n` },
        },
      },
      ...problems(400, 408, 413, 415, 422, 500),
    },
  };
}

const { result, normalized } = EXAMPLES;

export const CONTRACTS = {
  signature: operationContract('signature', "An operation's signature", SignatureResult, result, result.signature),
  normalize: operationContract(
    'normalize',
    'The signature and the text behind it',
    NormalizeResult,
    { ...result, normalized },
    normalized,
  ),
  gatewayHeaders: {
    operationId: 'gatewayHeaders',
    summary: 'The signature as headers, for Envoy, Traefik and nginx',
    description:
      'Takes any method and any path below this one, and always answers 200. Without a body it reads the parameters ' +
      'of the URL or of `x-forwarded-uri`. `-` stands for none. A batch gives lists, for its first 10 items.',
    tags: ['Gateways'],
    body: OPERATION_BODY,
    response: {
      200: {
        type: 'null',
        description: 'No body, and always all four headers.',
        headers: {
          'x-graphql-signature': text('The signature.'),
          'x-graphql-operation-type': text('`query`, `mutation` or `subscription`.'),
          'x-graphql-operation-name': text('The name, if it has at most 128 characters.'),
          'x-graphql-signature-error': text("The problem's code."),
        },
      },
    },
  },
  gatewayApollo: {
    operationId: 'gatewayApollo',
    summary: 'An Apollo Router coprocessor',
    description:
      'At the stages `RouterRequest` and `SupergraphRequest`, adds `graphql_signature::signature` or ' +
      '`graphql_signature::error` to the context. Always says `continue`.',
    tags: ['Gateways'],
    body: {
      content: { 'application/json': { schema: { allOf: [ref(CoprocessorRequest)], examples: [EXAMPLES.envelope] } } },
    },
    response: {
      200: reply(
        'Whatever the GraphQL request holds.',
        'application/json',
        ref(CoprocessorReply),
        EXAMPLES.envelopeReply,
      ),
      ...problems(400),
    },
  },
  health: {
    operationId: 'health',
    summary: 'Liveness',
    tags: ['Monitoring'],
    response: { 200: reply('The process is running.', 'application/json', ref(Health)) },
  },
  readiness: {
    operationId: 'readiness',
    summary: 'Readiness',
    tags: ['Monitoring'],
    response: { 200: reply('Shutdown has not begun.', 'application/json', ref(Health)), ...problems(503) },
  },
  metrics: {
    operationId: 'metrics',
    summary: 'Prometheus metrics',
    tags: ['Monitoring'],
    response: { 200: reply('The text exposition format.', 'text/plain', { type: 'string' }) },
  },
} satisfies Record<string, FastifySchema>;

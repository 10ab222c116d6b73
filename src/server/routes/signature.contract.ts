import type { TSchema } from '@sinclair/typebox';
import type { FastifySchema } from 'fastify';
import { UrlParameters } from '../../request/schemas.js';
import { EXAMPLES } from '../contract/examples.js';
import { OPERATION_BODY, oneOrBatch, problems, ref, text } from '../contract/parts.js';
import { NormalizeResult, ProblemReply, SignatureResult } from '../contract/schemas.js';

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
      "or curl's default, the body may be JSON, a form or the document itself. Uploads, UTF-16 and compressed bodies are read too.",
    tags: ['Signatures'],
    querystring: UrlParameters,
    body: OPERATION_BODY,
    response: {
      200: {
        description: 'The result, bare with `Accept: text/plain`.',
        headers: { 'x-graphql-signature-warnings': text("With `text/plain`: the warnings' codes, if there are any.") },
        content: {
          'application/json': {
            schema: oneOrBatch(ref(result), { oneOf: [ref(result), ref(ProblemReply)] }),
            example: json,
          },
          'text/plain': { schema: { type: 'string' }, example: `${plain}\n` },
        },
      },
      ...problems(400, 408, 413, 415, 422, 500, 503),
    },
  };
}

const { result, normalized } = EXAMPLES;

export const SIGNATURE_CONTRACT = operationContract(
  'signature',
  "An operation's signature",
  SignatureResult,
  result,
  result.signature,
);

export const NORMALIZE_CONTRACT = operationContract(
  'normalize',
  'The signature and the text behind it',
  NormalizeResult,
  { ...result, normalized },
  normalized,
);

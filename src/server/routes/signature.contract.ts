// Each operation has one body and one result, so that generated clients are plain. The rest is told in words.

import type { TSchema } from '@sinclair/typebox';
import type { FastifySchema } from 'fastify';
import { MAX_BATCH_ITEMS } from '../../request/fields.js';
import { EXAMPLES } from '../contract/examples.js';
import { OperationRequest, UrlParameters } from '../contract/requests.js';
import { NormalizeResult, ProblemReply, SignatureResult } from '../contract/schemas.js';
import { jsonBody, OPERATION_BODY, problems, ref, reply } from '../openapi.js';

const PROBLEMS = problems(400, 408, 413, 415, 422, 431, 500, 503);

function single(operationId: string, summary: string, result: TSchema, example: object): FastifySchema {
  return {
    tags: ['Signatures'],
    querystring: UrlParameters,
    operationId,
    summary,
    description:
      'The body may also be the document itself, a form, an upload, or an array as on the batch route, and may be ' +
      'compressed or UTF-16. With `Accept: text/plain` the result is bare, and the codes of any warnings are in the ' +
      'header `x-graphql-signature-warnings`.',
    body: OPERATION_BODY,
    response: { 200: reply('The result.', 'application/json', ref(result), example), ...PROBLEMS },
  };
}

function batch(operationId: string, summary: string, result: TSchema, example: object): FastifySchema {
  const list = (items: object): object => ({ type: 'array', items, maxItems: MAX_BATCH_ITEMS });
  const outcomes = list({ oneOf: [ref(result), ref(ProblemReply)] });
  return {
    tags: ['Signatures'],
    querystring: UrlParameters,
    operationId,
    summary,
    body: jsonBody({ ...list(ref(OperationRequest)), examples: [EXAMPLES.batch] }),
    response: {
      200: reply('For each request, in order, its result or its problem.', 'application/json', outcomes, [
        example,
        ...EXAMPLES.problems,
      ]),
      ...PROBLEMS,
    },
  };
}

const { result } = EXAMPLES;
const withText = { ...result, normalized: EXAMPLES.normalized };

export const SIGNATURE_CONTRACTS = {
  signature: single('signature', "An operation's signature", SignatureResult, result),
  normalize: single('normalize', 'The signature and the text behind it', NormalizeResult, withText),
  signatureBatch: batch('signatureBatch', 'The signatures of many operations', SignatureResult, result),
  normalizeBatch: batch('normalizeBatch', 'The signatures and texts of many operations', NormalizeResult, withText),
};

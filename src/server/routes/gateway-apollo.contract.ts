import type { FastifySchema } from 'fastify';
import { EXAMPLES } from '../contract/examples.js';
import { CoprocessorReply, CoprocessorRequest } from '../contract/schemas.js';
import { jsonBody, problems, ref, reply } from '../openapi.js';

export const GATEWAY_APOLLO_CONTRACT: FastifySchema = {
  operationId: 'gatewayApollo',
  summary: 'An Apollo Router coprocessor',
  description:
    'At the stages `RouterRequest` and `SupergraphRequest`, adds `graphql_signature::signature` or ' +
    '`graphql_signature::error` to the context. Always says `continue`.',
  tags: ['Gateways'],
  body: jsonBody(ref(CoprocessorRequest)),
  response: {
    200: reply(
      'Whatever the GraphQL request holds.',
      'application/json',
      ref(CoprocessorReply),
      EXAMPLES.envelopeReply,
    ),
    ...problems(400, 408, 413, 415, 431),
  },
};

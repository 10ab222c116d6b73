import type { FastifySchema } from 'fastify';
import { EXAMPLES } from '../contract/examples.js';
import { problems, ref, reply } from '../contract/parts.js';
import { CoprocessorReply, CoprocessorRequest } from '../contract/schemas.js';

export const GATEWAY_APOLLO_CONTRACT: FastifySchema = {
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
};

import type { FastifySchema } from 'fastify';
import { EXAMPLE, jsonBody, problems, response } from '../core/http/openapi.js';
import { integer, nullable, object, oneOf, string } from '../util/json-schema.js';

const HEAD = {
  version: integer(),
  stage: string(),
  'id?': nullable(string({ description: "The router's id for the client's request." })),
};
const CONTEXT = object({ entries: object({}, { additionalProperties: true }) });
const EXAMPLE_HEAD = { version: 1, stage: 'SupergraphRequest', control: 'continue', id: 'request-1' };

const REQUEST = object(
  {
    ...HEAD,
    'control?': string({ description: 'The router sends `continue`. It is not read.' }),
    'body?': { description: 'A string at RouterRequest, an object at SupergraphRequest.' },
    'path?': string({ description: 'Send this at RouterRequest, because a GET request has its operation there.' }),
    'context?': CONTEXT,
  },
  {
    $id: 'CoprocessorRequest',
    examples: [{ ...EXAMPLE_HEAD, body: { query: EXAMPLE.document }, context: { entries: {} } }],
  },
);
const REPLY = object({ ...HEAD, 'control?': oneOf(['continue']), 'context?': CONTEXT }, { $id: 'CoprocessorReply' });
const REPLY_EXAMPLE = { ...EXAMPLE_HEAD, context: { entries: { 'graphql_signature::signature': EXAMPLE.signature } } };

export const APOLLO_CONTRACT: FastifySchema = {
  operationId: 'gatewayApollo',
  summary: 'An Apollo Router coprocessor',
  description:
    'At the stages `RouterRequest` and `SupergraphRequest`, adds `graphql_signature::signature` or ' +
    '`graphql_signature::error` to the context. A batch gets both if only some of its items fail. The reply ' +
    'says `continue` at every request stage, and has no `control` at a response stage, where that would change the ' +
    'status. It returns the context entries that were sent, although it may lack some after the ' +
    "errors `BodyTooLarge` and `Overloaded`. The router's request may be twice MAX_BODY_BYTES plus 2 MiB, which leaves room for escaping.",
  tags: ['Gateways'],
  body: jsonBody(REQUEST),
  response: {
    200: response('Whatever the GraphQL request holds.', REPLY, REPLY_EXAMPLE),
    ...problems(400, 408, 413, 415, 431),
  },
};

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { REJECTION_CAUSES } from '../../outcomes/batch.js';
import { array, integer, number, object, string } from '../../util/json-schema.js';
import { EXAMPLE, problems, response } from '../openapi.js';
import { type RecordRouteOptions, receiveRecords } from '../receive-records.js';

const RECORD = object(
  {
    'graphql_signature?': string({ description: 'As a signing route gave it. The request is not counted again.' }),
    'query?': string({ description: 'The document, in place of a signature. The request is then signed and counted.' }),
    'operationName?': string(),
    'duration_ms?': number(),
    'status?': integer({ description: 'The HTTP status. 400 or above, and 0 for no response, are failures.' }),
    'errors?': integer({ description: 'The number of GraphQL errors. True, false or the list itself work too.' }),
    'client_name?': string(),
    'client_version?': string(),
  },
  { $id: 'OutcomeRecord', description: 'The other keys that `digest --duration auto` understands work too.' },
);

const COUNTS = object(
  {
    accepted: integer(),
    rejected: integer(),
    rejectedBy: object(Object.fromEntries(REJECTION_CAUSES.map((cause) => [`${cause}?`, integer()]))),
  },
  { $id: 'OutcomeCounts' },
);

const contract: FastifySchema = {
  operationId: 'addOutcomes',
  summary: 'Report how requests ended',
  description: 'The body is a JSON array of records, or JSON lines, and may be compressed.',
  tags: ['Outcomes'],
  body: {
    content: {
      'application/json': {
        schema: array(RECORD),
        example: [{ graphql_signature: EXAMPLE.signature, duration_ms: 12.5, status: 200, errors: 0 }],
      },
    },
  },
  response: {
    200: response('What became of the records.', COUNTS, { accepted: 1, rejected: 0, rejectedBy: {} }),
    ...problems(400, 408, 413, 415, 431, 503),
  },
};

export const outcomesRoute: FastifyPluginAsync<RecordRouteOptions> = async (app, options) => {
  app.post('/outcomes', { config: { contract } }, async (_request, reply) => {
    const { accepted, rejectedBy } = await receiveRecords(reply, options, 'http', 'json');
    return { accepted, rejected: Object.values(rejectedBy).reduce((sum, count) => sum + count, 0), rejectedBy };
  });
};

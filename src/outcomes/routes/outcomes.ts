import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { EXAMPLE, jsonBody, problems, response } from '../../core/http/openapi.js';
import { Problem } from '../../core/request/problem.js';
import { array, integer, number, object, string } from '../../util/json-schema.js';
import { REJECTION_CAUSES, rejectedCount } from '../batch.js';
import { type RecordRouteOptions, receiveRecords } from './receive-records.js';

const RECORD = object(
  {
    'graphql_signature?': string({ description: 'As a signing route gave it. The request is not counted again.' }),
    'query?': string({ description: 'The document, in place of a signature. The request is then signed and counted.' }),
    'operationName?': string(),
    'duration_ms?': number({
      description: 'It is ignored for a batch of several items, for a subscription, and if it is over a day.',
    }),
    'status?': integer({ description: 'The HTTP status. 400 or above, and 0 for no response, are failures.' }),
    'errors?': integer({ description: 'The number of GraphQL errors. True, false or the list itself work too.' }),
    'client_name?': string(),
    'client_version?': string(),
    'graphql_signature_error?': string({
      description: "A gateway's error code. With a status of 4xx, that request stops being unaccounted.",
    }),
    'graphql_signature_dropped?': integer({
      description: 'In a record of its own: how many reports the sender had to drop. They count as unaccounted.',
    }),
  },
  { $id: 'OutcomeRecord', description: 'The other keys that `digest --duration auto` understands work too.' },
);

const COUNTS = object(
  {
    accepted: integer(),
    rejected: integer(),
    rejectedBy: object(
      Object.fromEntries(
        Object.entries(REJECTION_CAUSES).map(([cause, description]) => [`${cause}?`, integer({ description })]),
      ),
    ),
  },
  { $id: 'OutcomeCounts' },
);

const NOT_JSON = new Problem(
  'UnsupportedMediaType',
  'MessagePack is not read. In Fluent Bit, set `format json_lines`.',
);

/** The first record makes the signature known, so that a new service accepts the second too. */
const EXAMPLE_RECORDS = [
  { query: EXAMPLE.document, duration_ms: 12.5, status: 200, errors: 0, client_name: 'web', client_version: '1.4' },
  { graphql_signature: EXAMPLE.signature, duration_ms: 310, status: 200, errors: 1 },
];

const contract: FastifySchema = {
  operationId: 'addOutcomes',
  summary: 'Report how requests ended',
  description:
    'The body is a JSON array of records, or JSON objects one after another, such as JSON lines. It may be ' +
    'compressed, and can have OUTCOMES_MAX_BYTES after ' +
    "decompression. A record's own timestamp is ignored. Several records of one request, such as Hasura's, are " +
    'joined only within one body. When 8 MiB of bodies are waiting, further ones get 503 and should be sent again. ' +
    'Bodies over 240 KiB, or over 8 KiB with a `Content-Encoding`, are counted apart, and smaller ones may overtake them.',
  tags: ['Outcomes'],
  body: jsonBody(array(RECORD, { examples: [EXAMPLE_RECORDS] })),
  response: {
    200: response('What became of the records.', COUNTS, { accepted: 2, rejected: 0, rejectedBy: {} }),
    ...problems(400, 408, 413, 415, 431, 503),
  },
};

export const outcomesRoute: FastifyPluginAsync<RecordRouteOptions> = async (app, options) => {
  app.post('/outcomes', { config: { contract } }, async ({ headers }, reply) => {
    const format = /msgpack/i.test(headers['content-type'] ?? '') ? NOT_JSON : 'json';
    const counts = await receiveRecords(reply, options, 'http', format);
    return { accepted: counts.accepted, rejected: rejectedCount(counts), rejectedBy: counts.rejectedBy };
  });
};

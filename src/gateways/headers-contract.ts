import type { FastifySchema } from 'fastify';
import { jsonBody, OPERATION_REQUEST, problems } from '../core/http/openapi.js';
import { string } from '../util/json-schema.js';

export const HEADERS_CONTRACT: FastifySchema = {
  operationId: 'gatewayHeaders',
  summary: 'The signature as headers, for Envoy, Traefik and nginx',
  description: [
    'Takes any method and any path below this one, and answers 200 once the URL and headers have arrived.',
    '',
    '- It reads the body together with the parameters of the URL, or else of `x-forwarded-uri`. Keys may have any ' +
      'letter case. `document` is ignored if the request also has `query` or an id.',
    '- Two different documents, ids or names give `ConflictingOperations`, also under a repeated key.',
    '- A persisted id in the URL and a document in the body also conflict, and so does the reverse. There are two ' +
      "exceptions: the id is the document's SHA-256, or it was sent as plain `id`, which many clients use for other things.",
    '- A body that is too large, or that Envoy marks as cut, gives `BodyTooLarge`. A file upload is still signed if ' +
      'its operation comes before the limit.',
    '- `-` stands for none. A request with no operation, such as a CORS preflight, gets no signature and no error.',
    '- A batch gives lists for its first 10 items. A longer one has an eleventh entry, `-` with the error ' +
      '`LimitExceeded`. The table of operations counts all its items.',
  ].join('\n'),
  tags: ['Gateways'],
  body: jsonBody(OPERATION_REQUEST),
  response: {
    200: {
      type: 'null',
      description: 'No body, and always all four headers.',
      headers: {
        'x-graphql-signature': string({ description: 'The signature.' }),
        'x-graphql-operation-type': string({ description: '`query`, `mutation` or `subscription`.' }),
        'x-graphql-operation-name': string({ description: 'The name, if it has at most 128 characters.' }),
        'x-graphql-signature-error': string({ description: "The problem's code." }),
      },
    },
    ...problems(431),
  },
};

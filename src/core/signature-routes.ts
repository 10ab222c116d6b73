// POST /signature and /normalize, each also for batches.
// The contract gives each route one body and one result, so that generated clients are simple. The rest is in words.

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { ALGORITHM_NAMES, OPERATION_TYPES, WARNING_CODES } from '../normalizer/index.js';
import { array, explained, type JsonSchema, nullable, object, oneOf, string } from '../util/json-schema.js';
import { EXAMPLE, jsonBody, OPERATION_REQUEST, PROBLEM, problems, REQUEST_OPTIONS, response } from './http/openapi.js';
import { signingRoute } from './http/signing-route.js';
import { MAX_BATCH_ITEMS } from './request/fields.js';
import { API_PROTOCOLS } from './signing/api-protocol.js';
import { SIGNATURE } from './signing/result.js';

const WARNING_MEANINGS: Record<(typeof WARNING_CODES)[number], string> = {
  UnknownFragment: 'A spread names no definition.',
  FragmentCycle: 'A fragment is spread within itself.',
  DuplicateFragment: 'A spread names several definitions.',
  NonstandardSyntax: 'Some part of the document needed `lenient`.',
  UnspecifiedOrder: 'Under `bluejay`, the crate may order the selections differently.',
};

const RESULT_PROPERTIES = {
  signature: SIGNATURE,
  algorithm: oneOf(ALGORITHM_NAMES),
  operationType: oneOf(OPERATION_TYPES),
  operationName: nullable(string({ description: "The chosen operation's own name." })),
  'apolloId?': string({
    description:
      "Under Apollo's algorithms: the operation's ID in Apollo's reports. It is the hex SHA-1 of `# `, the " +
      "operation's name or `-`, a line feed, and the text.",
  }),
  'coordinates?': array(string(), {
    description:
      'If asked for: the fields and arguments that it uses, sorted. A field counts on the type that it is ' +
      'written on. `__typename`, introspection, directives, input fields, enum values and whatever the schema lacks ' +
      'are left out.',
  }),
  'deprecated?': array(string(), { description: 'Those of them that are deprecated.' }),
  'warnings?': array(object({ code: oneOf(WARNING_CODES), message: string() }), {
    minItems: 1,
    maxItems: 20,
    description: explained('What is odd in the parts that the operation reaches:', WARNING_MEANINGS),
  }),
};
const SIGNATURE_RESULT = object(RESULT_PROPERTIES, { $id: 'SignatureResult' });
const NORMALIZE_RESULT = object(
  { ...RESULT_PROPERTIES, normalized: string({ description: 'The text that was hashed.' }) },
  { $id: 'NormalizeResult' },
);

const URL_PARAMETERS = Object.entries(REQUEST_OPTIONS).map(([name, schema]) => [
  name,
  { ...schema, description: `${schema.description} The body's value wins.` },
]);
const SHARED = { tags: ['Signatures'], querystring: object(Object.fromEntries(URL_PARAMETERS)) };
const PROBLEMS = problems(400, 408, 413, 415, 422, 431, 500, 503);

const { document, signature } = EXAMPLE;
const SIGNATURE_EXAMPLE = { signature, algorithm: 'structural', operationType: 'query', operationName: 'Me' };
const NORMALIZE_EXAMPLE = { ...SIGNATURE_EXAMPLE, normalized: 'query{user(id:){name}}' };
const BATCH_EXAMPLE = [{ document }, { query: '{ a' }, { query: 'query A { a } query B { b }' }];

const DESCRIPTION = `The body may also be an array, as on the batch route, or one of these:

| Content type | Read as |
| --- | --- |
| \`application/graphql\` | the document itself, or JSON if it starts with \`[\` or \`{"\` |
| \`multipart/form-data\` | JSON from the part \`operations\` or \`_json\`, and other parts as a form. Files are skipped, unless one named \`document\` or \`query\` is all there is. |
| none, \`text/plain\`, \`application/octet-stream\`, \`application/x-www-form-urlencoded\` | JSON, a form or an upload if it starts like one, and otherwise the document. Only the first 1,000 pairs of a form are read. |

With \`Accept: text/plain\` the result is bare, and the codes of any warnings are in the header \`x-graphql-signature-warnings\`.

A request with the header \`x-graphql-signature-trial\`, such as the playground's, is not counted in the table of operations.`;

function single(summary: string, result: JsonSchema, example: object): FastifySchema {
  return {
    ...SHARED,
    summary,
    description: DESCRIPTION,
    body: jsonBody(OPERATION_REQUEST),
    response: { 200: response('The result.', result, example), ...PROBLEMS },
  };
}

function batch(summary: string, result: JsonSchema, example: object): FastifySchema {
  const results = array({ oneOf: [result, PROBLEM] }, { maxItems: MAX_BATCH_ITEMS });
  const description = 'For each request, in order, its result or its problem.';
  return {
    ...SHARED,
    summary,
    description: 'The texts of the persisted ids in one batch may total at most four times MAX_BODY_BYTES.',
    body: jsonBody(array(OPERATION_REQUEST, { maxItems: MAX_BATCH_ITEMS, examples: [BATCH_EXAMPLE] })),
    response: { 200: response(description, results, [example, ...EXAMPLE.problems]), ...PROBLEMS },
  };
}

const ROUTES = [
  ['/signature', 'signature', single("An operation's signature", SIGNATURE_RESULT, SIGNATURE_EXAMPLE)],
  ['/normalize', 'normalize', single('The signature and the text behind it', NORMALIZE_RESULT, NORMALIZE_EXAMPLE)],
  [
    '/signature/batch',
    'signatureBatch',
    batch('The signatures of many operations', SIGNATURE_RESULT, SIGNATURE_EXAMPLE),
  ],
  [
    '/normalize/batch',
    'normalizeBatch',
    batch('The signatures and texts of many operations', NORMALIZE_RESULT, NORMALIZE_EXAMPLE),
  ],
] as const;

export const signatureRoutes: FastifyPluginAsync = async (app) => {
  for (const [path, operationId, contract] of ROUTES)
    app.post(
      path,
      signingRoute(app.core, { protocol: API_PROTOCOLS[operationId], contract: { operationId, ...contract } }),
    );
};

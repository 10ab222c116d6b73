import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { array, boolean, object, oneOf, string } from '../../util/json-schema.js';
import { deprecatedUsedBy } from '../answers/field-usage.js';
import type { Scope } from '../table-reader.js';
import { ENTRY_PROPERTIES, entryOf, type OperationsOptions, SCOPE } from './entries.js';
import { queryReader } from './query-parameters.js';

const QUERY = object({ 'scope?': SCOPE });

const DETAIL = object(
  {
    ...ENTRY_PROPERTIES,
    normalized: string({ description: 'For an algorithm that keeps values, the `structural` text.' }),
    'truncated?': boolean({ description: 'Whether the text was cut at 32 KiB.' }),
    'deprecated?': array(
      object({ coordinate: string(), reason: string(), verdict: oneOf(['used', 'possibly-used']) }),
      { description: 'With a schema: the deprecated members that it may use.' },
    ),
  },
  { $id: 'OperationDetail' },
);

const contract: FastifySchema = {
  operationId: 'getOperation',
  summary: 'The text behind a signature',
  description: 'An operation that this replica has not seen is looked up in the shared table.',
  tags: ['Operations'],
  params: object({
    signature: string({ pattern: '^[0-9a-f]{8,64}$', description: 'A signature, or its first 8 digits or more.' }),
  }),
  querystring: QUERY,
  response: { 200: response('Its entry.', DETAIL), ...problems(400, 403, 404, 431) },
};

export const detailRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  const schema = app.currentSchema;
  const readQuery = queryReader<{ scope: Scope }>(QUERY);
  app.get<{ Params: { signature: string } }>('/operations/:signature', { config: { contract } }, async (request) => {
    const operation = await tables.find(request.params.signature.toLowerCase(), (await readQuery(request)).scope);
    const deprecated = schema.analyzer && (await deprecatedUsedBy(operation, schema.analyzer));
    return {
      ...entryOf(operation),
      normalized: operation.text,
      truncated: operation.isTruncated || undefined,
      deprecated,
    };
  });
};

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { usageOf } from '../../../operations/field-usage.js';
import type { Operation } from '../../../operations/operation.js';
import { isoTime } from '../../../operations/report.js';
import { searchOperations, warmSummaries } from '../../../operations/search.js';
import { type TableView, totalOf } from '../../../operations/table.js';
import type { Scope } from '../../../operations/table-reader.js';
import { Problem } from '../../../request/problem.js';
import type { UsageAnalyzer } from '../../../schema/usage-analyzer.js';
import { VERDICTS, WAYS } from '../../../schema/use.js';
import { array, integer, object, oneOf, string } from '../../../util/json-schema.js';
import { problems, response } from '../../openapi.js';
import { queryReader } from '../../query-parameters.js';
import { ACCOUNTING_PROPERTIES, ENTRY_PROPERTIES, entryOf, type OperationsOptions, SCOPE, time } from './entries.js';

const SORTS = ['count', 'firstSeen', 'lastSeen'] as const;

export interface ListQuery {
  readonly limit: number;
  readonly scope: Scope;
  readonly sort?: (typeof SORTS)[number];
  readonly search?: string;
  readonly coordinate?: string;
  readonly coordinates?: string;
}

export const LIST_QUERY = object({
  'limit?': integer({ minimum: 0, default: 100 }),
  'coordinate?': string({
    description:
      'Only those that may use this type, field, argument, input field or enum value, such as `User.email`. ' +
      'Needs SCHEMA_PATH.',
  }),
  'coordinates?': string({ description: 'Another name for `coordinate`.' }),
  'sort?': oneOf(SORTS, { description: 'The most or latest first; `count` unless given.' }),
  'search?': string({ maxLength: 200, description: "A signature's start, or part of a name or field." }),
  'scope?': SCOPE,
});

const ENTRY = object(
  {
    ...ENTRY_PROPERTIES,
    'verdict?': oneOf(['used', 'possibly-used'], { description: 'With `coordinate`: whether this operation uses it.' }),
    'way?': oneOf(WAYS, { description: 'With `coordinate`: how this operation uses it.' }),
    'via?': string({ description: 'The coordinate through which this operation possibly uses it.' }),
  },
  { $id: 'OperationEntry' },
);

const LIST = object(
  {
    since: time('The table has every request from this time on.'),
    total: integer({ description: 'Signed requests, with each item of a batch.' }),
    other: integer({ description: 'Those whose operation is not in this list.' }),
    'verdict?': oneOf(VERDICTS, { description: 'With `coordinate`. Only `unused` means that it may be removed.' }),
    ...ACCOUNTING_PROPERTIES,
    operations: array(ENTRY),
  },
  { $id: 'OperationList' },
);

const contract: FastifySchema = {
  operationId: 'listOperations',
  summary: 'The operations that make up the traffic',
  description: 'Only for local callers, unless OPERATIONS_ACCESS is `all`.',
  tags: ['Operations'],
  querystring: LIST_QUERY,
  response: { 200: response('The counts and `other` add up to `total`.', LIST), ...problems(400, 403, 431) },
};

export const listRoute: FastifyPluginAsync<OperationsOptions> = async (app, { services: { tables, schema } }) => {
  const readQuery = queryReader<ListQuery>(LIST_QUERY);
  app.get('/operations', { config: { contract } }, async (request) => {
    const query = await readQuery(request);
    return listOf(await tables.view(query.scope), query, schema.analyzer, entryOf);
  });
};

export async function listOf(
  view: TableView,
  query: ListQuery,
  analyzer: UsageAnalyzer | undefined,
  describe: (operation: Operation) => object,
): Promise<object> {
  const { limit, sort = 'count', search = '' } = query;
  const coordinate = (query.coordinate ?? query.coordinates)?.trim();
  const { users, ...usage } =
    coordinate === undefined
      ? { users: undefined }
      : await usageOf(view, await analyzerFor(coordinate, analyzer), coordinate);
  const found = await searchOperations(users ? [...users.keys()] : view.operations, search.trim());
  const listed = found.toSorted((a, b) => b[sort] - a[sort]).slice(0, limit);
  await warmSummaries(listed);
  const total = totalOf(view);
  return {
    since: isoTime(view.since),
    total,
    other: listed.reduce((rest, { count }) => rest - count, total),
    incomplete: view.incomplete.length > 0 ? view.incomplete : undefined,
    ...usage,
    operations: listed.map((operation) => ({ ...describe(operation), ...users?.get(operation) })),
  };
}

/** A coordinate that the schema lacks is an error, because a misspelled field must not look unused. */
async function analyzerFor(coordinate: string, analyzer: UsageAnalyzer | undefined): Promise<UsageAnalyzer> {
  if (!analyzer)
    throw new Problem('InvalidRequest', '"coordinate" needs a schema. Start the service with SCHEMA_PATH.');
  if (await analyzer.has(coordinate)) return analyzer;
  throw new Problem(
    'InvalidRequest',
    'The schema has no such "coordinate". Write Type, Type.field, Type.field(argument:) or Enum.VALUE.',
  );
}

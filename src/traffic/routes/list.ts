import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { explained, problems, response } from '../../core/http/openapi.js';
import { Problem } from '../../core/request/problem.js';
import type { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { VERDICTS, WAYS } from '../../schema/use.js';
import { array, integer, object, oneOf, string } from '../../util/json-schema.js';
import { mapInTurns } from '../../util/turns.js';
import { usageOf } from '../answers/field-usage.js';
import { isoTime } from '../answers/report.js';
import { type Selection, SORTS, selectOperations } from '../answers/select.js';
import { totalOf } from '../summary/summary.js';
import type { Scope } from '../table-reader.js';
import { ACCOUNTING_PROPERTIES } from './accounting.js';
import { CLIENTS, ENTRY_PROPERTIES, entryOf, type OperationsOptions, SCOPE, sendOperations, time } from './entries.js';
import { queryReader } from './query-parameters.js';

interface ListQuery extends Selection {
  readonly scope: Scope;
  readonly coordinate?: string;
  readonly coordinates?: string;
}

const LIST_QUERY = object({
  'limit?': integer({ minimum: 0, default: 100 }),
  'coordinate?': string({
    description:
      'Only those that may use this type, field, argument, input field or enum value, such as `User.email`. ' +
      'Needs SCHEMA_PATH. A coordinate that the schema lacks is an error, so that a typing mistake does not look unused.',
  }),
  'coordinates?': string({ description: 'Another name for `coordinate`.' }),
  'sort?': oneOf(SORTS, { description: 'The most or latest first; `count` unless given.' }),
  'search?': string({ maxLength: 200, description: "A signature's start, or part of a name or field." }),
  'client?': string({ description: 'Only those that a client of this name has sent.' }),
  'scope?': SCOPE,
});

const WAY_MEANINGS: Record<(typeof WAYS)[number], string> = {
  selected: 'The operation names it.',
  interface: 'The operation selects the field on an interface, such as `Item.title` for `Book.title`.',
  argument: 'The operation passes an argument whose values can hold the input field or enum value.',
  result: 'The operation selects a field whose values can be the enum value.',
  key: 'An Apollo Federation router may fetch the field for a `@key`.',
  requires: 'An Apollo Federation router may fetch the field for a `@requires`.',
};

const ENTRY = object(
  {
    ...ENTRY_PROPERTIES,
    'verdict?': oneOf(['used', 'possibly-used'], { description: 'With `coordinate`: whether this operation uses it.' }),
    'way?': oneOf(WAYS, { description: explained('With `coordinate`, how this operation uses it:', WAY_MEANINGS) }),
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
    'clients?': { ...CLIENTS, description: 'With `coordinate`: the clients of all the operations that may use it.' },
    ...ACCOUNTING_PROPERTIES,
    operations: array(ENTRY),
  },
  { $id: 'OperationList' },
);

const contract: FastifySchema = {
  operationId: 'listOperations',
  summary: 'The operations that make up the traffic',
  description:
    'Unless OPERATIONS_ACCESS is `all`, this is only for callers at 127.0.0.1, ::1 or the Unix socket whose `Host` ' +
    'header is `localhost` or an address. The table keeps at most OPERATIONS_MAX entries, and that many times 2.5 KB ' +
    'of texts and names.',
  tags: ['Operations'],
  querystring: LIST_QUERY,
  response: { 200: response('The counts and `other` add up to `total`.', LIST), ...problems(400, 403, 431) },
};

export const listRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  const schema = app.currentSchema;
  const readQuery = queryReader<ListQuery>(LIST_QUERY);
  app.get('/operations', { config: { contract } }, async (request, reply) => {
    const query = await readQuery(request);
    const coordinate = (query.coordinate ?? query.coordinates)?.trim();
    const view = await tables.view(query.scope);
    const { users, ...usage } =
      coordinate === undefined
        ? { users: undefined }
        : await usageOf(view, await analyzerFor(coordinate, schema.analyzer), coordinate);
    const listed = await selectOperations(users ? [...users.keys()] : view.operations, query);
    const entries = await mapInTurns(listed, (operation) => ({ ...entryOf(operation), ...users?.get(operation) }));
    // Counts go on growing while the entries are made, so the total is taken after them.
    const total = totalOf(view);
    const other = entries.reduce((rest, { count }) => rest - count, total);
    const incomplete = view.incomplete.length > 0 ? view.incomplete : undefined;
    return sendOperations(reply, { since: isoTime(view.since), total, other, incomplete, ...usage }, entries);
  });

  // The traffic page asks this first, so that a half-typed search does not count as an error. It is not in the contract.
  app.get('/traffic/has-coordinate', async (request) => ({
    has: (await schema.analyzer?.has((await readQuery(request)).coordinate ?? '')) ?? false,
  }));
};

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

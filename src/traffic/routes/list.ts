import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { Problem } from '../../core/request/problem.js';
import type { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { VERDICTS, WAYS } from '../../schema/use.js';
import { jsonInPieces } from '../../util/format.js';
import { array, explained, integer, object, oneOf, string } from '../../util/json-schema.js';
import { mapInTurns } from '../../util/turns.js';
import { ENTRY_PROPERTIES, entryOf } from '../answers/entry.js';
import { ASSESSMENT_PROPERTIES, assess } from '../answers/evidence.js';
import { relevantOperations, usageOf } from '../answers/field-usage.js';
import { SCOPE_PROPERTIES } from '../answers/report.js';
import { SORTS, selectOperations } from '../answers/select.js';
import { CLIENT_PROPERTIES } from '../answers/senders.js';
import { QUESTION_PARAMETERS, questionOf, readQuery, scopeParameter } from './query-parameters.js';
import { type OperationsOptions, scopeOf } from './table-reader.js';

const DEFAULT_LIMIT = 100;

const LIST_QUERY = object({
  'limit?': integer({ minimum: 0, default: DEFAULT_LIMIT }),
  'coordinate?': string({
    description:
      'Only those that may use this type, field, argument, input field or enum value, such as `User.email`. ' +
      'Needs SCHEMA_PATH. A coordinate that the schema lacks is an error, so that a typing mistake does not look unused.',
  }),
  'coordinates?': string({ description: 'Another name for `coordinate`.' }),
  'sort?': oneOf(SORTS, { description: 'The most or latest first; `count` unless given.' }),
  'search?': string({ maxLength: 200, description: "A signature's start, or part of a name or field." }),
  'client?': string({ description: 'Only those that a client of this name has sent.' }),
  'scope?': scopeParameter('It is `all` with `coordinate`, and otherwise `replica`.'),
  ...QUESTION_PARAMETERS,
});

const WAY_MEANINGS: Record<(typeof WAYS)[number], string> = {
  selected: 'The operation names it.',
  interface:
    'The operation selects the field on an interface, such as `Item.title` for `Book.title`, or the reverse for an `@interfaceObject`.',
  argument: 'The operation passes an argument whose values can hold the input field or enum value.',
  result: 'The operation selects a field whose values can be the enum value.',
  key: 'An Apollo Federation router may fetch the field for a `@key`.',
  requires: 'An Apollo Federation router may fetch the field for a `@requires` or a `@fromContext`.',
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
    ...SCOPE_PROPERTIES,
    total: integer({ description: 'Signed requests, with each item of a batch.' }),
    other: integer({ description: 'Those whose operation is not in this list.' }),
    'verdict?': oneOf(VERDICTS, { description: 'With `coordinate`. Only `unused` means that it may be removed.' }),
    'clients?': {
      ...CLIENT_PROPERTIES.clients,
      description: 'With `coordinate`: the clients of all the operations that may use it.',
    },
    'otherClients?': CLIENT_PROPERTIES['otherClients?'],
    ...Object.fromEntries(
      Object.entries(ASSESSMENT_PROPERTIES).map(([name, schema]) => [name.replace(/\??$/, '?'), schema]),
    ),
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
  response: { 200: response('The counts and `other` add up to `total`.', LIST), ...problems(400, 403, 431, 503) },
};

export const listRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  app.get('/operations', { config: { contract } }, async (request, reply) => {
    const query = readQuery(request, LIST_QUERY);
    const question = questionOf(query);
    const coordinate = (query.coordinate ?? query.coordinates)?.trim();
    const analyzer = coordinate === undefined ? undefined : await analyzerFor(coordinate, app.currentSchema.analyzer);
    return tables.send(reply, async (viewOf) => {
      const view = await viewOf(query.scope ?? (analyzer ? 'all' : 'replica'));
      const isNarrowed = question.days !== undefined || question.ignoredClients !== undefined;
      const usage = analyzer && (await usageOf(view, question, analyzer, coordinate as string));
      const { users, ...evidence } = usage ?? { users: undefined, ...assess(view.evidence, question) };
      const relevant = users ?? (isNarrowed ? await relevantOperations(view, question) : undefined);
      const selection = { ...query, limit: query.limit ?? DEFAULT_LIMIT };
      const listed = await selectOperations(relevant ? [...relevant.keys()] : view.operations, view, selection);
      const operations = await mapInTurns(listed, (operation) => ({
        ...entryOf(operation, view),
        ...users?.get(operation),
      }));
      const { total } = view;
      const other = operations.reduce((rest, { count }) => rest - count, total);
      const { gaps, incomplete } = evidence;
      const head = { ...scopeOf(view), ignoredParameters: query.ignoredParameters, total, other };
      return jsonInPieces({ ...head, ...(usage || isNarrowed ? evidence : { gaps, incomplete }) }, { operations });
    });
  });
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

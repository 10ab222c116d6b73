import type { FastifyPluginAsync, FastifyRequest, FastifySchema } from 'fastify';
import type { Config } from '../../config.js';
import { ALGORITHM_NAMES, type Member, NONE, OPERATION_TYPES, type Schema } from '../../normalizer/index.js';
import { deprecatedInUse } from '../../operations/deprecated.js';
import { STEP_SECONDS } from '../../operations/recent.js';
import { type LiveOperation, type Selection, SORTS, type Traffic } from '../../operations/traffic.js';
import { Problem } from '../../request/problem.js';
import { array, boolean, integer, type JsonSchema, object, oneOf, string } from '../../util/json-schema.js';
import { FORBIDDEN, mayReadOperations } from '../access.js';
import { problems, response, SIGNATURE } from '../openapi.js';
import { queryReader } from '../query-parameters.js';

const time = (description: string): JsonSchema => string({ format: 'date-time', description });

const ENTRY_PROPERTIES = {
  signature: SIGNATURE,
  algorithm: oneOf(ALGORITHM_NAMES),
  operationType: oneOf(OPERATION_TYPES),
  names: array(string(), { maxItems: 5, description: 'The first that clients gave it.' }),
  count: integer({ description: 'Never too high.' }),
  firstSeen: time('When it entered the table.'),
  lastSeen: time('Its latest request.'),
  summary: string({ description: 'Its top-level fields.' }),
};

const DETAIL = object(
  {
    ...ENTRY_PROPERTIES,
    normalized: string({ description: 'For an algorithm that keeps values, the `structural` text.' }),
    'truncated?': boolean({ description: 'Whether the text was cut at 32 KiB.' }),
  },
  { $id: 'OperationDetail' },
);

const LIST = object(
  {
    since: time('When this process started.'),
    total: integer({ description: 'Signed requests, with each item of a batch.' }),
    other: integer({ description: 'Those that no listed entry counts.' }),
    'unaccounted?': integer({
      description: 'With `coordinate`: the requests, signed or not, whose fields are unknown.',
    }),
    operations: array(object(ENTRY_PROPERTIES, { $id: 'OperationEntry' })),
  },
  { $id: 'OperationList' },
);

const LIST_QUERY = object({
  'limit?': integer({ minimum: 0, default: 100 }),
  'coordinate?': string({
    description: 'Only those that use this field or argument, such as `User.email`. Needs SCHEMA_PATH.',
  }),
  'sort?': oneOf(SORTS, { description: 'The most or latest first; `count` unless given.' }),
  'search?': string({ maxLength: 200, description: "A signature's start, or part of a name or field." }),
});

const LIST_CONTRACT: FastifySchema = {
  operationId: 'listOperations',
  summary: 'The operations that make up the traffic',
  description: 'Of this process, and only for local callers unless OPERATIONS_ACCESS is `all`.',
  tags: ['Operations'],
  querystring: LIST_QUERY,
  response: { 200: response('The counts and `other` add up to `total`.', LIST), ...problems(400, 403, 431) },
};

const DETAIL_CONTRACT: FastifySchema = {
  operationId: 'getOperation',
  summary: 'The text behind a signature',
  tags: ['Operations'],
  params: object({ signature: SIGNATURE }),
  response: { 200: response('Its entry.', DETAIL), ...problems(400, 403, 404, 431) },
};

const OPERATIONS_PER_FIELD = 5;
const NOT_LISTED = new Problem(
  'NotFound',
  "The table has no operation with that signature. It has only this process's busiest.",
);

interface OperationsOptions {
  readonly config: Config;
  readonly traffic: Traffic;
}

export const operationsRoutes: FastifyPluginAsync<OperationsOptions> = async (app, { config, traffic }) => {
  app.addHook('onRequest', async (request, reply) => {
    if (!mayReadOperations(request, config.operationsAccess)) throw FORBIDDEN;
    reply.header('cache-control', 'no-store');
  });

  const readQuery = queryReader<{ limit: number; coordinate?: string } & Partial<Selection>>(LIST_QUERY);
  const selectionOf = async (request: FastifyRequest): Promise<Selection> => {
    const { limit, sort = 'count', search = '', coordinate } = await readQuery(request);
    const member = coordinate === undefined ? undefined : memberAt(coordinate, traffic.schema);
    return { limit, sort, search: search.trim(), member };
  };

  app.get('/operations', { config: { contract: LIST_CONTRACT } }, async (request) => {
    const selection = await selectionOf(request);
    const list = listOf(traffic, await traffic.select(selection), entryOf);
    return selection.member === undefined ? list : { ...list, unaccounted: traffic.unaccounted() };
  });

  app.get<{ Params: { signature: string } }>(
    '/operations/:signature',
    { config: { contract: DETAIL_CONTRACT } },
    async ({ params }) => {
      const operation = traffic.table.get(params.signature.toLowerCase());
      if (!operation) throw NOT_LISTED;
      return { ...entryOf(operation), normalized: operation.text, truncated: operation.isTruncated || undefined };
    },
  );

  // Only the traffic page uses this route, so it is not part of the contract.
  app.get('/traffic/data', async (request) => {
    const selected = await traffic.select(await selectionOf(request));
    const now = Date.now();
    return {
      ...listOf(traffic, selected, (operation) => ({ ...entryOf(operation), recent: operation.recent.read(now) })),
      now,
      stepSeconds: STEP_SECONDS,
      recent: traffic.recent.read(now),
      size: traffic.table.size,
      capacity: traffic.table.maxEntries,
      deprecated: traffic.schema && deprecatedInUse(traffic.table.all(), traffic.schema, OPERATIONS_PER_FIELD),
      unaccounted: traffic.unaccounted(),
      unsigned: Object.fromEntries(traffic.unsigned),
    };
  });
};

/** A coordinate that the schema lacks is an error, because a misspelled field must not look unused. */
function memberAt(coordinate: string, schema: Schema | undefined): Member {
  if (!schema) throw new Problem('InvalidRequest', '"coordinate" needs a schema. Start the service with SCHEMA_PATH.');
  const member = schema.at(coordinate.trim());
  if (member !== NONE) return member;
  throw new Problem(
    'InvalidRequest',
    'The schema has no such "coordinate". Write Type.field or Type.field(argument:).',
  );
}

function listOf({ since, table: { total } }: Traffic, selected: LiveOperation[], describe: typeof entryOf): object {
  const other = selected.reduce((rest, { count }) => rest - count, total);
  return { since: new Date(since).toISOString(), total, other, operations: selected.map(describe) };
}

function entryOf(operation: LiveOperation): object {
  const { signature, algorithm, operationType, names, count, summary } = operation;
  const [firstSeen, lastSeen] = [operation.firstSeen, operation.lastSeen].map((ms) => new Date(ms).toISOString());
  return { signature, algorithm, operationType, names, count, firstSeen, lastSeen, summary };
}

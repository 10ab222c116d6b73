import type { FastifyInstance, FastifyRequest, RouteShorthandOptions } from 'fastify';
import type { Config } from '../../config.js';
import { type Member, NONE, type Schema } from '../../normalizer/index.js';
import { deprecatedInUse } from '../../operations/deprecated.js';
import { STEP_SECONDS } from '../../operations/recent.js';
import { type LiveOperation, type Selection, SORTS, type Traffic } from '../../operations/traffic.js';
import { Problem } from '../../request/problem.js';
import { FORBIDDEN, mayReadOperations } from '../access.js';
import type { OperationDetail, OperationEntry, OperationList } from '../contract/schemas.js';
import { DEFAULT_LIMIT, MAX_SEARCH_LENGTH, OPERATION_CONTRACT, OPERATIONS_CONTRACT } from './operations.contract.js';

const OPERATIONS_PER_FIELD = 5;
const NOT_LISTED = new Problem(
  'NotFound',
  "The table has no operation with that signature. It has only this process's busiest.",
);

export function addOperationsRoutes(app: FastifyInstance, { operationsAccess }: Config, traffic: Traffic): void {
  const onRequest: RouteShorthandOptions['onRequest'] = async (request, reply) => {
    if (!mayReadOperations(request, operationsAccess)) throw FORBIDDEN;
    reply.header('cache-control', 'no-store');
  };

  app.get('/operations', { onRequest, config: { contract: OPERATIONS_CONTRACT } }, async (request) => {
    const selection = readSelection(request, traffic.schema);
    const list = listOf(traffic, await traffic.select(selection), entryOf);
    return selection.member === undefined ? list : { ...list, unaccounted: traffic.unaccounted() };
  });

  app.get<{ Params: { signature: string } }>(
    '/operations/:signature',
    { onRequest, config: { contract: OPERATION_CONTRACT } },
    async ({ params }): Promise<OperationDetail> => {
      const operation = traffic.table.get(params.signature.toLowerCase());
      if (!operation) throw NOT_LISTED;
      return { ...entryOf(operation), normalized: operation.text, truncated: operation.isTruncated || undefined };
    },
  );

  // The page's own view, which is no part of the contract.
  app.get('/traffic/data', { onRequest }, async (request) => {
    const selected = await traffic.select(readSelection(request, traffic.schema));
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
}

function readSelection({ url }: FastifyRequest, schema: Schema | undefined): Selection {
  const parameters = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
  const limit = parameters.get('limit') ?? String(DEFAULT_LIMIT);
  const sort = SORTS.find((name) => name === (parameters.get('sort') ?? 'count'));
  const search = parameters.get('search')?.trim() ?? '';
  if (!/^\d+$/.test(limit)) throw new Problem('InvalidRequest', '"limit" must be a whole number.');
  if (!sort) throw new Problem('InvalidRequest', `"sort" must be one of: ${SORTS.join(', ')}.`);
  if (search.length > MAX_SEARCH_LENGTH)
    throw new Problem('InvalidRequest', `"search" may have ${MAX_SEARCH_LENGTH} characters.`);
  const coordinate = parameters.get('coordinate');
  return { limit: Number(limit), sort, search, member: coordinate === null ? undefined : memberAt(coordinate, schema) };
}

/** A misspelled field must not look like one that nobody uses. */
function memberAt(coordinate: string, schema: Schema | undefined): Member {
  if (!schema) throw new Problem('InvalidRequest', '"coordinate" needs a schema. Start the service with SCHEMA_PATH.');
  const member = schema.at(coordinate.trim());
  if (member !== NONE) return member;
  throw new Problem(
    'InvalidRequest',
    'The schema has no such "coordinate". Write Type.field or Type.field(argument:).',
  );
}

function listOf(
  { since, table: { total } }: Traffic,
  selected: LiveOperation[],
  describe: (operation: LiveOperation) => OperationEntry,
): OperationList {
  const other = selected.reduce((rest, { count }) => rest - count, total);
  return { since: new Date(since).toISOString(), total, other, operations: selected.map(describe) };
}

function entryOf({
  signature,
  algorithm,
  operationType,
  names,
  count,
  firstSeen,
  lastSeen,
  summary,
}: LiveOperation): OperationEntry {
  return {
    signature,
    algorithm,
    operationType,
    names,
    count,
    firstSeen: new Date(firstSeen).toISOString(),
    lastSeen: new Date(lastSeen).toISOString(),
    summary,
  };
}

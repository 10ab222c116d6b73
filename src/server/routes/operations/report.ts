import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { ALGORITHM_NAMES } from '../../../normalizer/index.js';
import { deprecatedUsageOf } from '../../../operations/field-usage.js';
import { REPORT_FORMAT, reportOf } from '../../../operations/report.js';
import { warmSummaries } from '../../../operations/search.js';
import type { Scope } from '../../../operations/table-reader.js';
import { JSON_TYPE } from '../../../protocols/protocol.js';
import { jsonInPieces } from '../../../util/json-pieces.js';
import { array, integer, nullable, number, object, oneOf, string } from '../../../util/json-schema.js';
import { problems, response } from '../../openapi.js';
import { queryReader } from '../../query-parameters.js';
import { ACCOUNTING_PROPERTIES, ENTRY_PROPERTIES, type OperationsOptions, SCOPE, time } from './entries.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 20;
const QUERY = object({ 'scope?': SCOPE });

const ROW = object({
  ...ENTRY_PROPERTIES,
  share: number({ description: 'Of the total time if there are durations, and otherwise of the requests.' }),
  normalized: nullable(string()),
  'structural?': array(string(), { description: 'Under `typed`, the `structural` texts that have this signature.' }),
});

const REPORT = object(
  {
    format: oneOf([REPORT_FORMAT]),
    version: integer(),
    algorithm: oneOf(ALGORITHM_NAMES, { description: 'DEFAULT_ALGORITHM. Each operation has its own too.' }),
    since: time('The table has every request from this time on.'),
    total: integer(),
    ...ACCOUNTING_PROPERTIES,
    operations: array(ROW),
  },
  { $id: 'OperationReport', description: 'The format of `digest --json`. docs/commands.md lists all its fields.' },
);

const contract: FastifySchema = {
  operationId: 'getOperationReport',
  summary: 'The whole table, for `check` and `digest`',
  tags: ['Operations'],
  querystring: QUERY,
  response: { 200: response('Every operation, with its text.', REPORT), ...problems(400, 403, 431) },
};

export const reportRoute: FastifyPluginAsync<OperationsOptions> = async (app, { config, services }) => {
  const readQuery = queryReader<{ scope: Scope }>(QUERY);
  app.get('/operations/report', { config: { contract } }, async (request, reply) => {
    const { scope } = await readQuery(request);
    const view = await services.tables.view(scope);
    const { analyzer } = services.schema;
    const deprecated = analyzer && (await deprecatedUsageOf(view, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER));
    await warmSummaries(view.operations);
    const { operations, ...head } = reportOf(view, {
      algorithm: config.defaultAlgorithm,
      source: [`scope=${scope}`],
      until: Date.now(),
    });
    const pieces = jsonInPieces({ ...head, ...deprecated }, 'operations', operations);
    return reply.type(JSON_TYPE).send(Readable.from(onePerTurn(pieces), { objectMode: false }));
  });
};

/** A fast reader would otherwise get the whole report in one turn of the event loop. */
async function* onePerTurn(pieces: Iterable<string>): AsyncGenerator<string> {
  for (const piece of pieces) {
    yield piece;
    await nextTurn();
  }
}

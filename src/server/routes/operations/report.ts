import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { ALGORITHM_NAMES } from '../../../normalizer/index.js';
import { deprecatedUsageOf } from '../../../operations/field-usage.js';
import type { ServiceFacts } from '../../../operations/page-data.js';
import { REPORT_FORMAT, type Report, reportOf } from '../../../operations/report.js';
import type { Scope } from '../../../operations/table-reader.js';
import { array, integer, nullable, number, object, oneOf, string } from '../../../util/json-schema.js';
import { problems, response } from '../../openapi.js';
import { queryReader } from '../../query-parameters.js';
import {
  ACCOUNTING_PROPERTIES,
  ENTRY_PROPERTIES,
  type OperationsOptions,
  SCOPE,
  sendOperations,
  time,
} from './entries.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 5;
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
  { $id: 'OperationReport', description: 'The format of `digest --json`. docs/logs.md lists all its fields.' },
);

const contract: FastifySchema = {
  operationId: 'getOperationReport',
  summary: 'The whole table, for `check` and `digest`',
  tags: ['Operations'],
  querystring: QUERY,
  response: { 200: response('Every operation, with its text.', REPORT), ...problems(400, 403, 431) },
};

export const reportRoute: FastifyPluginAsync<OperationsOptions> = async (app, { config, services }) => {
  const { tables, schema, traffic } = services;
  const readQuery = queryReader<{ scope: Scope }>(QUERY);

  const report = async (scope: Scope): Promise<Report> => {
    const view = await tables.view(scope);
    const { analyzer } = schema;
    const deprecated = analyzer && (await deprecatedUsageOf(view, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER));
    const until = Date.now();
    const options = {
      algorithm: config.defaultAlgorithm,
      source: [`scope=${scope}`],
      until,
      timeline: traffic.timeline.rows(until),
    };
    return { ...(await reportOf(view, options)), ...deprecated };
  };

  app.get('/operations/report', { config: { contract } }, async (request, reply) => {
    const { operations, ...head } = await report((await readQuery(request)).scope);
    return sendOperations(reply, head, operations);
  });

  // The traffic page asks for this every few seconds, so it leaves out the texts. It is not part of the contract.
  app.get('/traffic/data', async (request, reply) => {
    const { operations, ...head } = await report((await readQuery(request)).scope);
    const service: ServiceFacts = { capacity: config.operationsMax, hasSharedTable: tables.hasSharedTable };
    for (const row of operations) Object.assign(row, { normalized: null, structural: undefined });
    return sendOperations(reply, { ...head, service }, operations);
  });
};

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { ALGORITHM_NAMES } from '../../normalizer/index.js';
import { VERDICTS, WAYS } from '../../schema/use.js';
import { array, boolean, integer, nullable, number, object, oneOf, string } from '../../util/json-schema.js';
import { deprecatedUsageOf } from '../answers/field-usage.js';
import type { ServiceFacts } from '../answers/page-data.js';
import { REPORT_FORMAT, type Report, reportOf } from '../answers/report.js';
import type { Scope } from '../table-reader.js';
import { ACCOUNTING_PROPERTIES } from './accounting.js';
import { CLIENTS, ENTRY_PROPERTIES, type OperationsOptions, SCOPE, sendOperations, time } from './entries.js';
import { queryReader } from './query-parameters.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 5;
const QUERY = object({ 'scope?': SCOPE });

const SHARE = number({ description: 'Of the total time if there are durations, and otherwise of the requests.' });

const ROW = object({
  ...ENTRY_PROPERTIES,
  share: SHARE,
  normalized: nullable(string({ description: 'Its text, without values.' })),
  'truncated?': boolean({ description: 'Whether the text was cut at 32 KiB.' }),
  'structural?': array(string(), { description: 'Under `typed`, the `structural` texts that have this signature.' }),
  'partial?': boolean({ description: 'The table was full before it got its entry, so its figures may be too low.' }),
  'histogram?': array(array(number()), { description: 'Pairs of an upper bound in milliseconds and a count.' }),
  'change?': oneOf(['new', 'slower'], { description: 'With `digest --since`.' }),
  'medianMsBefore?': number({ description: 'With `digest --since`: the median in the old report.' }),
});

const TIMELINE = object(
  {
    start: time('When the first step begins.'),
    stepSeconds: number(),
    requests: array(integer()),
    totalMs: array(number()),
    failures: array(integer()),
  },
  { description: 'At most 120 steps. It is left out if no request has a time.' },
);

const LINES = object(
  {
    signed: integer(),
    failed: integer({ description: 'Their request could not be signed.' }),
    passedOver: integer({ description: 'No request was taken from them.' }),
    overlong: integer({ description: 'Those of `passedOver` that were too long to read.' }),
  },
  { description: "A log's lines. For the service, each request counts as a line." },
);

const { signature, names, summary, count, medianMs } = ENTRY_PROPERTIES;
const MEMBER = { coordinate: string(), reason: string(), verdict: oneOf(VERDICTS) };
const MEMBER_IN_USE = object({
  ...MEMBER,
  count,
  operationCount: integer(),
  clients: CLIENTS,
  operations: array(object({ signature, names, count, way: oneOf(WAYS), 'via?': string() })),
});

const REPORT = object(
  {
    format: oneOf([REPORT_FORMAT]),
    version: integer({ description: 'Fields may be added within a version.' }),
    algorithm: oneOf(ALGORITHM_NAMES, { description: 'DEFAULT_ALGORITHM. Each operation has its own too.' }),
    source: array(string(), { description: "The names of the logs, or the service's `scope`." }),
    since: time('The table has every request from this time on.'),
    until: time("When the report was made, or the time of a log's last signed request."),
    'timeline?': TIMELINE,
    lines: LINES,
    total: integer({ description: 'The signed requests.' }),
    totalMs: nullable(number({ description: 'The sum of their durations.' })),
    other: object(
      { count: integer(), share: SHARE, totalMs: nullable(number()) },
      { description: 'The signed requests whose operation is not listed.' },
    ),
    ...ACCOUNTING_PROPERTIES,
    'deprecated?': array(MEMBER_IN_USE, { description: 'With a schema: the deprecated members that may be in use.' }),
    'deprecatedNotSeen?': array(object(MEMBER), { description: 'The other deprecated members.' }),
    'gone?': array(object({ signature, names, summary, count, medianMs }), {
      description: 'With `digest --since`: the operations that only the old report has.',
    }),
    operations: array(ROW),
  },
  {
    $id: 'OperationReport',
    description:
      '`digest --json` prints this format too. Its durations and failures cover the whole log, and what the log ' +
      'does not tell is null, such as the times, or the algorithm of a signature that came without its text.',
  },
);

const contract: FastifySchema = {
  operationId: 'getOperationReport',
  summary: 'The whole table, for `check` and `digest`',
  tags: ['Operations'],
  querystring: QUERY,
  response: { 200: response('Every operation, with its text.', REPORT), ...problems(400, 403, 431) },
};

export const reportRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  const { core, currentSchema: schema, traffic } = app;
  const readQuery = queryReader<{ scope: Scope }>(QUERY);

  const report = async (scope: Scope): Promise<Report> => {
    const view = await tables.view(scope);
    const { analyzer } = schema;
    const deprecated = analyzer && (await deprecatedUsageOf(view, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER));
    const until = Date.now();
    const options = {
      algorithm: core.signerOptions.defaultAlgorithm,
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
    const service: ServiceFacts = { capacity: traffic.table.entries.maxEntries, hasSharedTable: tables.hasSharedTable };
    for (const row of operations) Object.assign(row, { normalized: null, structural: undefined });
    return sendOperations(reply, { ...head, service }, operations);
  });
};

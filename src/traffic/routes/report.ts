import type { FastifyPluginAsync, FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { object } from '../../util/json-schema.js';
import { deprecatedUsageOf } from '../answers/field-usage.js';
import type { PageData } from '../answers/page-data.js';
import { REPORT, type Report, reportJson, reportOf } from '../answers/report.js';
import { STEP_MS } from '../traffic.js';
import { QUESTION_PARAMETERS, queryReader, questionOf, scopeParameter } from './query-parameters.js';
import { type OperationsOptions, scopeOf } from './table-reader.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 5;
const QUERY = object({ 'scope?': scopeParameter('It is `all` unless given.'), ...QUESTION_PARAMETERS });

const contract: FastifySchema = {
  operationId: 'getOperationReport',
  summary: 'The whole table, for `check` and `digest`',
  description: 'It always lists every operation. `days` and the like decide only the verdicts on deprecated members.',
  tags: ['Operations'],
  querystring: QUERY,
  response: { 200: response('Every operation, with its text.', REPORT), ...problems(400, 403, 431, 503) },
};

export const reportRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  const readQuery = queryReader(QUERY);

  const send = async (
    request: FastifyRequest,
    reply: FastifyReply,
    edit: (report: Report) => Report,
  ): Promise<FastifyReply> => {
    const query = await readQuery(request);
    const question = questionOf(query);
    return tables.send(reply, async (viewOf) => {
      const view = await viewOf(query.scope ?? 'all');
      const { analyzer } = app.currentSchema;
      const deprecated =
        analyzer && (await deprecatedUsageOf(view, question, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER));
      const algorithm = app.core.signerOptions.defaultAlgorithm;
      const report = await reportOf(view, { algorithm, source: [`scope=${view.scope}`], question, stepMs: STEP_MS });
      return reportJson(
        edit({ ...report, ...scopeOf(view), ignoredParameters: query.ignoredParameters, ...deprecated }),
      );
    });
  };

  app.get('/operations/report', { config: { contract } }, (request, reply) => send(request, reply, (report) => report));

  // The traffic page asks for this every few seconds, so it leaves out the texts. It is not part of the contract.
  app.get('/traffic/data', (request, reply) =>
    send(request, reply, (report): PageData => {
      for (const row of report.operations) Object.assign(row, { normalized: null, structural: undefined });
      return { ...report, service: { capacity: app.traffic.retention.maxEntries, hasSharedTable: tables.isInFleet } };
    }),
  );
};

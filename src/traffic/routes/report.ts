import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { array, object, string } from '../../util/json-schema.js';
import type { Question } from '../answers/evidence.js';
import { deprecatedUsageOf, usageOf } from '../answers/field-usage.js';
import type { Answer, Detail, PageData } from '../answers/page-data.js';
import { REPORT, reportJson, writtenReportOf } from '../answers/report.js';
import { selectOperations } from '../answers/select.js';
import type { ServiceView } from '../answers/view.js';
import type { Operation } from '../summary/operation.js';
import { STEP_MS } from '../traffic.js';
import { detailOf } from './detail.js';
import { QUESTION_PARAMETERS, questionOf, readQuery, scopeParameter } from './query-parameters.js';
import { type OperationsOptions, scopeOf } from './table-reader.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 5;
const PARAMETERS = { 'scope?': scopeParameter('It is `all` unless given.'), ...QUESTION_PARAMETERS };
const QUERY = object(PARAMETERS);
const PAGE_QUERY = object({
  ...PARAMETERS,
  'search?': string({ maxLength: 200 }),
  'signature?': array(string(), { maxItems: 2 }),
});

const contract: FastifySchema = {
  operationId: 'getOperationReport',
  summary: 'The whole table, for `check` and `digest`',
  description: 'It always lists every operation. `days` and the like decide only the verdicts on deprecated members.',
  tags: ['Operations'],
  querystring: QUERY,
  response: { 200: response('Every operation, with its text.', REPORT), ...problems(400, 403, 431, 503) },
};

export const reportRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  const reportFor = async (
    view: ServiceView,
    question: Question,
    wholeRows?: Set<Operation>,
  ): ReturnType<typeof writtenReportOf> => {
    const { analyzer } = app.currentSchema;
    const deprecated =
      analyzer && (await deprecatedUsageOf(view, question, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER));
    const algorithm = app.core.signerOptions.defaultAlgorithm;
    const report = await writtenReportOf(view, {
      algorithm,
      source: [`scope=${view.scope}`],
      question,
      stepMs: STEP_MS,
      wholeRows,
    });
    return { ...report, ...scopeOf(view), ...deprecated };
  };

  const answerFor = async (view: ServiceView, question: Question, search: string): Promise<Answer | undefined> => {
    const { analyzer } = app.currentSchema;
    if (!analyzer || !(await analyzer.has(search))) return undefined;
    const usage = await usageOf(view, question, analyzer, search);
    return { ...usage, users: [...usage.users].map(([{ signature, count }, use]) => ({ ...use, signature, count })) };
  };

  app.get('/operations/report', { config: { contract } }, async (request, reply) => {
    const { scope = 'all', ignoredParameters, ...query } = readQuery(request, QUERY);
    return tables.send(reply, async (viewOf) =>
      reportJson({ ...(await reportFor(await viewOf(scope), questionOf(query))), ignoredParameters }),
    );
  });

  // The traffic page asks for this every few seconds, so only the operations that it shows get their texts and
  // histograms. It is not part of the contract.
  app.get('/traffic/data', async (request, reply) => {
    const { scope = 'all', search, signature: prefixes = [], ...query } = readQuery(request, PAGE_QUERY);
    return tables.send(reply, async (viewOf) => {
      const view = await viewOf(scope);
      const shown = new Set(
        prefixes.flatMap((prefix) => view.operations.find(({ signature }) => signature.startsWith(prefix)) ?? []),
      );
      const { operations, ...report } = await reportFor(view, questionOf(query), shown);
      const details: Record<string, Detail> = {};
      for (const operation of shown)
        details[operation.signature] = await detailOf(operation, view, app.currentSchema.analyzer);
      const found = search ? await selectOperations(view.operations, view, { search, limit: Infinity }) : undefined;
      const data: Omit<PageData, 'operations'> = {
        ...report,
        service: { capacity: app.traffic.retention.maxEntries, hasSharedTable: app.redis !== undefined },
        matches: found?.map(({ signature }) => signature),
        answer: search ? await answerFor(view, questionOf(query), search) : undefined,
        details,
      };
      return reportJson({ ...data, operations });
    });
  });
};

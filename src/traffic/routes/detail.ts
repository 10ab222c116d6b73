import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { problems, response } from '../../core/http/openapi.js';
import { Problem } from '../../core/request/problem.js';
import type { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { array, boolean, object, oneOf, string } from '../../util/json-schema.js';
import { ENTRY_PROPERTIES, entryOf, outcomesOf } from '../answers/entry.js';
import { ASSESSMENT_PROPERTIES } from '../answers/evidence.js';
import { deprecatedUsedBy } from '../answers/field-usage.js';
import { type Detail, PERIOD_ROW, type PeriodRow } from '../answers/page-data.js';
import { SCOPE_PROPERTIES } from '../answers/report.js';
import { figuresIn, type ServiceView } from '../answers/view.js';
import { KEPT_PERIODS, PERIOD_MS, periodAt } from '../summary/history.js';
import type { Operation } from '../summary/operation.js';
import { readQuery, scopeParameter } from './query-parameters.js';
import { type OperationsOptions, scopeOf } from './table-reader.js';

const SIGNATURE_PREFIX = /^[0-9a-f]{8,64}$/;
const QUERY = object({ 'scope?': scopeParameter('It is `replica` unless given.') });

const DETAIL = object(
  {
    ...SCOPE_PROPERTIES,
    'incomplete?': ASSESSMENT_PROPERTIES['incomplete?'],
    ...ENTRY_PROPERTIES,
    periods: array(PERIOD_ROW, {
      description:
        'Its figures for each five minutes that were observed in the last two hours, the oldest first. In periods ' +
        'before the last three, only the busiest fifth of OPERATIONS_MAX keep their figures, and at least 1,000.',
    }),
    normalized: string({ description: 'For an algorithm that keeps values, the `structural` text.' }),
    'truncated?': boolean({ description: 'Whether the text was cut at 32 KiB.' }),
    'deprecated?': array(
      object({ coordinate: string(), reason: string(), verdict: oneOf(['used', 'possibly-used']) }),
      {
        description: 'With a schema: the deprecated members that it may use.',
      },
    ),
  },
  { $id: 'OperationDetail' },
);

const contract: FastifySchema = {
  operationId: 'getOperation',
  summary: 'The text behind a signature, and its last two hours',
  description: 'An operation that this replica has not seen is looked up among those of all replicas.',
  tags: ['Operations'],
  params: object({
    signature: string({ pattern: SIGNATURE_PREFIX.source, description: 'A signature, or its first 8 digits or more.' }),
  }),
  querystring: QUERY,
  response: { 200: response('Its entry.', DETAIL), ...problems(400, 403, 404, 431, 503) },
};

export const detailRoute: FastifyPluginAsync<OperationsOptions> = async (app, { tables }) => {
  app.get<{ Params: { signature: string } }>(
    '/operations/:signature',
    { config: { contract } },
    async (request, reply) => {
      const { scope = 'replica', ignoredParameters } = readQuery(request, QUERY);
      const prefix = request.params.signature.toLowerCase();
      if (!SIGNATURE_PREFIX.test(prefix))
        throw new Problem('NotFound', 'Give a signature, or at least its first 8 digits.');
      return tables.send(reply, async (viewOf) => {
        let view = await viewOf(scope);
        if (!find(view, prefix)) view = await viewOf('all');
        const operation = find(view, prefix);
        if (!operation) throw notFound(view);
        const { incomplete } = view.evidence;
        const detail = {
          ...scopeOf(view),
          ignoredParameters,
          incomplete: incomplete.length > 0 ? incomplete : undefined,
          ...entryOf(operation, view),
          ...(await detailOf(operation, view, app.currentSchema.analyzer)),
        };
        return [JSON.stringify(detail)];
      });
    },
  );
};

export async function detailOf(operation: Operation, view: ServiceView, analyzer?: UsageAnalyzer): Promise<Detail> {
  return {
    periods: periodsOf(operation, view),
    normalized: operation.text,
    truncated: operation.isTruncated || undefined,
    deprecated: analyzer && (await deprecatedUsedBy(operation, analyzer)),
  };
}

function find({ operations }: ServiceView, prefix: string): Operation | undefined {
  const matches = operations.filter(({ signature }) => signature.startsWith(prefix));
  if (matches.length <= 1) return matches[0];
  throw new Problem('InvalidRequest', `${matches.length} signatures start with these digits. Give more of them.`);
}

function notFound({ evidence }: ServiceView): Problem {
  return new Problem(
    'NotFound',
    evidence.incomplete.includes('RedisUnavailable')
      ? "This replica has no operation with that signature, and the other replicas' table in Redis cannot be read."
      : 'The table has no operation with that signature. It keeps only the busiest operations.',
  );
}

function periodsOf(operation: Operation, { periods, evidence }: ServiceView): PeriodRow[] {
  const kept = periods.filter(({ index }) => Math.abs(periodAt(evidence.until) - index) <= KEPT_PERIODS);
  return kept.map((period) => {
    const figures = figuresIn(period, operation);
    const { outcomes, failures, medianMs, p95Ms } = outcomesOf(figures);
    const start = new Date(period.index * PERIOD_MS).toISOString();
    return { start, requests: figures?.count ?? 0, outcomes, failures, medianMs, p95Ms };
  });
}

import type { FastifyPluginAsync } from 'fastify';
import { accountingOf } from '../../../operations/accounting.js';
import { deprecatedUsageOf } from '../../../operations/field-usage.js';
import type { Operation } from '../../../operations/operation.js';
import { RecentCounts, STEP_SECONDS } from '../../../operations/recent.js';
import { NOT_IN_TABLE } from '../../../operations/unlisted.js';
import { queryReader } from '../../query-parameters.js';
import { entryOf, type OperationsOptions } from './entries.js';
import { LIST_QUERY, type ListQuery, listOf } from './list.js';

const OPERATIONS_PER_DEPRECATED_MEMBER = 5;

/** Only the traffic page uses this route, so it is not part of the contract. */
export const trafficDataRoute: FastifyPluginAsync<OperationsOptions> = async (app, { services }) => {
  const { traffic, schema } = services;
  const readQuery = queryReader<ListQuery>(LIST_QUERY);
  app.get('/traffic/data', async (request) => {
    const view = traffic.view();
    const { analyzer } = schema;
    const now = Date.now();
    const describe = (operation: Operation): object => ({
      ...entryOf(operation),
      recent: (operation.recent ?? new RecentCounts()).read(now),
    });
    const { [NOT_IN_TABLE]: _signed, ...unsigned } = view.unlisted;
    return {
      ...accountingOf(view),
      ...(await listOf(view, await readQuery(request), analyzer, describe)),
      ...(analyzer && (await deprecatedUsageOf(view, analyzer, OPERATIONS_PER_DEPRECATED_MEMBER))),
      now,
      stepSeconds: STEP_SECONDS,
      recent: traffic.recent.read(now),
      size: view.operations.length,
      capacity: traffic.table.entries.maxEntries,
      unsigned,
    };
  });
};

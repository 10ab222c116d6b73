// The routes that read the table of operations. They share one access rule.

import type { FastifyPluginAsync } from 'fastify';
import { type Access, FORBIDDEN, mayReadOperations } from './access.js';
import { detailRoute } from './detail.js';
import { listRoute } from './list.js';
import { reportRoute } from './report.js';
import type { OperationsOptions } from './table-reader.js';

export const operationsRoutes: FastifyPluginAsync<OperationsOptions & { access: Access }> = async (
  app,
  { access, tables },
) => {
  app.addHook('onRequest', async (request, reply) => {
    if (!mayReadOperations(request, access)) throw FORBIDDEN;
    reply.header('cache-control', 'no-store');
  });
  for (const route of [listRoute, reportRoute, detailRoute]) app.register(route, { tables });
};

import type { FastifyInstance } from 'fastify';
import { Problem } from '../../request/problem.js';
import { CONTRACTS } from '../contract/parts.js';
import type { Health } from '../contract/schemas.js';
import { sendProblem } from '../send.js';
import type { Services } from '../services.js';

const HEALTHY: Health = { status: 'ok' };
const NOT_READY = new Problem('ShuttingDown', 'The service is shutting down. Send requests to another replica.');

export function addMonitoringRoutes(app: FastifyInstance, { lifecycle, metrics, report }: Services): void {
  app.get('/healthz', { config: { contract: CONTRACTS.health } }, () => HEALTHY);

  app.get('/readyz', { config: { contract: CONTRACTS.readiness } }, (_request, reply) => {
    if (lifecycle.phase === 'serving') reply.send(HEALTHY);
    else sendProblem(reply, report(NOT_READY));
  });

  app.get('/metrics', { config: { contract: CONTRACTS.metrics } }, (_request, reply) => {
    reply.type(metrics.registry.contentType);
    return metrics.registry.metrics();
  });
}

import type { FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import { Problem } from '../../request/problem.js';
import type { Failures } from '../../signing/error-reporter.js';
import type { Health } from '../contract/schemas.js';
import type { Lifecycle } from '../lifecycle.js';
import { sendProblem } from '../send.js';
import { HEALTH_CONTRACT, METRICS_CONTRACT, READINESS_CONTRACT } from './monitoring.contract.js';

const HEALTHY: Health = { status: 'ok' };
const NOT_READY = new Problem('ShuttingDown', 'The service is shutting down. Send requests to another replica.');

export function addMonitoringRoutes(
  app: FastifyInstance,
  lifecycle: Lifecycle,
  registry: Registry,
  failures: Failures,
): void {
  app.get('/healthz', { config: { contract: HEALTH_CONTRACT } }, () => HEALTHY);

  app.get('/readyz', { config: { contract: READINESS_CONTRACT } }, (_request, reply) => {
    if (lifecycle.phase === 'serving') reply.send(HEALTHY);
    else sendProblem(reply, failures.report(NOT_READY));
  });

  app.get('/metrics', { config: { contract: METRICS_CONTRACT } }, (_request, reply) => {
    reply.type(registry.contentType);
    return registry.metrics();
  });
}

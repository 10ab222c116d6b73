import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { type Metrics, UNMATCHED_ROUTE } from './metrics.js';

declare module 'fastify' {
  interface FastifyRequest {
    startedAt: number;
  }
}

/** Times, counts and logs every request, whatever its route. */
export class RequestMeter {
  private readonly logsRequests: boolean;

  constructor(
    private readonly metrics: Metrics,
    private readonly log: Logger,
  ) {
    this.logsRequests = log.isLevelEnabled('debug');
  }

  /** The hooks take callbacks, as promises would cost more. */
  attach(app: FastifyInstance): void {
    app.decorateRequest('startedAt', 0);
    app.addHook('onRequest', (request, _reply, done) => {
      request.startedAt = performance.now();
      done();
    });
    app.addHook('onSend', (_request, reply, payload, done) => {
      this.measure(reply);
      done(null, payload);
    });
  }

  count(route: string, status: number, seconds: number): void {
    this.metrics.countRequest(route, status, seconds);
    if (this.logsRequests) this.log.debug({ route, status, seconds }, 'Request');
  }

  private measure({ request, statusCode }: FastifyReply): void {
    const seconds = request.startedAt ? (performance.now() - request.startedAt) / 1000 : 0;
    this.count(request.routeOptions.url ?? UNMATCHED_ROUTE, statusCode, seconds);
  }
}

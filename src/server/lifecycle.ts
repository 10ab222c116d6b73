import type { FastifyInstance } from 'fastify';

export interface Lifecycle {
  /** From `leaving` on the service is not ready; when `draining`, it also closes each connection after its reply. */
  phase: 'serving' | 'leaving' | 'draining';
}

export function closeConnectionsWhenDraining(app: FastifyInstance, lifecycle: Lifecycle): void {
  app.addHook('onSend', (_request, reply, payload, done) => {
    if (lifecycle.phase === 'draining') reply.header('connection', 'close');
    done(null, payload);
  });
}

import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Transfer, Transfers } from './connections/transfers.js';
import { UNMATCHED_ROUTE } from './metrics.js';
import type { Services } from './services.js';

const MAX_PIPELINED_REQUESTS = 1024;
const LARGE_REPLY_LENGTH = 64 * 1024;

declare module 'fastify' {
  interface FastifyRequest {
    startedAt: number;
  }
}

/** What happens to every request, whatever its route. The hooks take callbacks, as promises would cost more. */
export function addHooks(app: FastifyInstance, services: Services): void {
  const waiting = new WeakMap<Socket, number>();
  app.decorateRequest('startedAt', 0);

  app.addHook('onRequest', (request, reply, done) => {
    request.startedAt = performance.now();
    if (reply.raw.socket) done();
    else awaitTurn(reply, waiting, done);
  });

  app.addHook('onSend', (_request, reply, payload, done) => {
    beforeSend(reply, services);
    const isLarge = typeof payload === 'string' && payload.length > LARGE_REPLY_LENGTH;
    done(null, isLarge ? watchLargeReply(reply, payload, services.transfers) : payload);
  });
}

export function beforeSend(reply: FastifyReply, { lifecycle, metrics, log, config }: Services): void {
  const { request, statusCode } = reply;
  const route = request.routeOptions.url ?? UNMATCHED_ROUTE;
  const seconds = request.startedAt ? (performance.now() - request.startedAt) / 1000 : 0;
  metrics.countRequest(route, statusCode, seconds);
  if (lifecycle.phase === 'draining') reply.header('connection', 'close');
  if (config.logLevel === 'debug' || config.logLevel === 'trace')
    log.debug({ route, status: statusCode, seconds }, 'Request');
}

/**
 * A pipelined request waits until the reply before it is sent. Otherwise one packet of costly requests would be
 * served in a single turn of the event loop, and all their replies held in memory.
 */
function awaitTurn(reply: FastifyReply, waiting: WeakMap<Socket, number>, proceed: () => void): void {
  const { socket } = reply.request.raw;
  const count = (waiting.get(socket) ?? 0) + 1;
  waiting.set(socket, count);
  if (count > MAX_PIPELINED_REQUESTS) socket.destroy();
  reply.raw.once('socket', () => {
    waiting.set(socket, (waiting.get(socket) ?? 1) - 1);
    setImmediate(proceed);
  });
}

/** Moves the reply off the heap, and drops the client if it does not read it. */
function watchLargeReply(reply: FastifyReply, payload: string, transfers: Transfers): Buffer {
  const bytes = Buffer.from(payload);
  const transfer: Transfer = {
    startedAt: performance.now(),
    heldBytes: bytes.length,
    index: 0,
    giveUp(): void {
      transfers.remove(transfer);
      reply.raw.destroy();
    },
  };
  transfers.add(transfer);
  reply.raw.once('close', () => transfers.remove(transfer));
  return bytes;
}

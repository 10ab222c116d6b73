// The glue between Fastify and the protocols, which all signing routes share.

import type { FastifyReply, FastifyRequest, FastifySchema, RouteShorthandOptionsWithHandler } from 'fastify';
import { release } from '../../util/buffers.js';
import type { Caller } from '../scheduler/task.js';
import type { Protocol, RawResponse } from '../signing/protocol.js';
import type { Core } from './core.js';
import { receive } from './receive.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Set on a signing route, so that an error from outside its handler is answered in that route's format too. */
    protocol?: Protocol;
    /** Whether the route also takes every path below its own, however that is escaped. */
    takesSubpaths?: boolean;
    isForGateway?: boolean;
  }
}

/** Apollo Router fails its client after a second, and the worst batches take longer than that on a busy machine. */
const GATEWAY_FINISH_MS = 500;

/** The cause for a request whose connection ended before it was read. */
export const CONNECTION_CLOSED = 'ConnectionClosed';

interface SigningRoute {
  readonly protocol: Protocol;
  readonly contract: FastifySchema;
  /**
   * How long a gateway's request may wait in a queue. Setting it marks the route as a gateway's: a client is waiting,
   * so its deadlines are short, and its requests always count as traffic.
   */
  readonly gatewayWaitMs?: number;
  readonly takesSubpaths?: boolean;
}

export function signingRoute(
  { bodies, scheduler, signerOptions: { maxBodyBytes }, requestTimeoutMs }: Core,
  { protocol, contract, gatewayWaitMs, takesSubpaths = false }: SigningRoute,
): RouteShorthandOptionsWithHandler {
  const maxBytes = protocol.maxRequestBytes?.(maxBodyBytes) ?? maxBodyBytes;
  const receiveOptions = { bodies, maxBytes, extraHeaders: protocol.extraHeaders };
  const isForGateway = gatewayWaitMs !== undefined;
  // Smaller requests could overtake a large one for ever. It is refused before its silent connection would be closed.
  const startDeadlineMs = gatewayWaitMs ?? 3 * requestTimeoutMs;
  return {
    config: { contract, protocol, takesSubpaths, isForGateway },
    async handler({ startedAt }, reply): Promise<void> {
      const request = await receive(reply, receiveOptions);
      const isDryRun = isTrial(reply.request);
      if (!request) {
        if (!isDryRun) scheduler.recordUnsigned(CONNECTION_CLOSED);
        reply.hijack();
        return;
      }
      // The upload's time is deducted, because the gateway's own timeout has been running during it.
      const finishDeadlineMs = isForGateway
        ? gatewayWaitMs + Math.max(0, GATEWAY_FINISH_MS - (performance.now() - startedAt))
        : undefined;
      const caller: Caller = { startDeadlineMs, finishDeadlineMs, isAborted: () => reply.raw.destroyed };
      send(reply, await scheduler.run({ protocol, request, isDryRun }, caller));
      // The worker reads a copy of the body, and a task that is still queued is dropped once its reply has been sent.
      for (const chunk of request.body.chunks) release(chunk);
    },
  };
}

/** A gateway passes its clients' headers on, and a client must not be able to hide its requests. */
export function isTrial(request: FastifyRequest): boolean {
  return request.headers['x-graphql-signature-trial'] !== undefined && !request.routeOptions.config.isForGateway;
}

export function send(reply: FastifyReply, { status, headers, body }: RawResponse): void {
  reply.code(status).headers(headers).send(body);
}

// The glue between Fastify and the protocols, which all signing routes share.

import type { FastifyReply, FastifySchema, RouteShorthandOptionsWithHandler } from 'fastify';
import type { Config } from '../../config.js';
import { release } from '../../util/buffers.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { type Caller, PROTOCOLS, type ProtocolName } from '../scheduler/task.js';
import type { Protocol, RawResponse } from '../signing/protocol.js';
import type { InFlightBodies } from './in-flight-bodies.js';
import { receive } from './receive.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Set on a signing route, so that an error from outside its handler is answered in that route's format too. */
    protocol?: Protocol;
  }
}

/** Apollo Router fails its client after a second, and the worst batches take longer than that on a busy machine. */
const GATEWAY_FINISH_MS = 500;

/** The cause for a request whose connection ended before it was read. */
export const CONNECTION_CLOSED = 'ConnectionClosed';

export interface SigningRouteOptions {
  readonly config: Config;
  readonly bodies: InFlightBodies;
  readonly scheduler: Scheduler;
}

interface SigningRoute {
  readonly protocol: ProtocolName;
  readonly contract: FastifySchema;
  /** A gateway has a client waiting, so it gets short deadlines. Its requests always count as traffic. */
  readonly isForGateway: boolean;
}

export function signingRoute(
  { config, bodies, scheduler }: SigningRouteOptions,
  { protocol, contract, isForGateway }: SigningRoute,
): RouteShorthandOptionsWithHandler {
  const maxBytes = PROTOCOLS[protocol].maxRequestBytes?.(config.maxBodyBytes) ?? config.maxBodyBytes;
  // Smaller requests could overtake a large one for ever. It is refused before its silent connection would be closed.
  const startDeadlineMs = isForGateway ? config.gatewayWaitMs : 3 * config.requestTimeoutMs;
  return {
    config: { contract, protocol: PROTOCOLS[protocol] },
    async handler({ headers, startedAt }, reply): Promise<void> {
      const request = await receive(reply, bodies, maxBytes);
      const isDryRun = !isForGateway && headers['x-graphql-signature-trial'] !== undefined;
      if (!request) {
        if (!isDryRun) scheduler.recordUnsigned(CONNECTION_CLOSED);
        reply.hijack();
        return;
      }
      // The gateway has been waiting during the upload too.
      const finishDeadlineMs = isForGateway
        ? config.gatewayWaitMs + Math.max(0, GATEWAY_FINISH_MS - (performance.now() - startedAt))
        : undefined;
      const caller: Caller = { startDeadlineMs, finishDeadlineMs, isAborted: () => reply.raw.destroyed };
      send(reply, await scheduler.run({ protocol, request, isDryRun }, caller));
      // The task has ended, so nothing else holds the body.
      for (const chunk of request.body.chunks) release(chunk);
    },
  };
}

export function send(reply: FastifyReply, { status, headers, body }: RawResponse): void {
  reply.code(status).headers(headers).send(body);
}

import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config.js';
import { headersReply } from '../../protocols/gateway-headers.js';
import type { Problem } from '../../request/problem.js';
import type { Message } from '../../request/raw-request.js';
import type { Signer } from '../../scheduler/scheduler.js';
import { gatewayPatience } from '../../scheduler/worker-executor.js';
import type { Transfers } from '../connections/in-flight-bodies.js';
import { callerOf, receive } from '../connections/receive.js';
import { send } from '../send.js';
import { GATEWAY_HEADERS_CONTRACT } from './gateway-headers.contract.js';

export const GATEWAY_HEADERS_PATH = '/gateway/headers';

export function isGatewayHeadersUrl(url: string): boolean {
  return /^\/gateway\/headers(?:$|[/?#])/.test(url);
}

export function addGatewayHeadersRoute(
  app: FastifyInstance,
  { maxBodyBytes, gatewayWaitMs }: Config,
  transfers: Transfers,
  signer: Signer,
): void {
  const patience = gatewayPatience(gatewayWaitMs);
  const config = { contract: GATEWAY_HEADERS_CONTRACT, refuse: (problem: Problem) => headersReply([problem]) };
  app.all(GATEWAY_HEADERS_PATH, { config }, async (request, reply) => {
    const received = await receive(reply, transfers, maxBodyBytes);
    const message = request.headers['x-envoy-auth-partial-body'] === 'true' ? asCut(received) : received;
    const answer = await signer.answer({ form: 'headers', message }, callerOf(reply, patience));
    send(reply, answer);
  });
}

function asCut(message: Message): Message {
  return { ...message, body: { ...message.body, cutBy: message.body.cutBy ?? 'BodyTooLarge' } };
}

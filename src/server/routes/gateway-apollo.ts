import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config.js';
import { refuseUnreadEnvelope } from '../../protocols/apollo-coprocessor.js';
import { maxEnvelopeBytes } from '../../request/envelope.js';
import type { Signer } from '../../scheduler/scheduler.js';
import { gatewayPatience } from '../../scheduler/worker-executor.js';
import type { Transfers } from '../connections/in-flight-bodies.js';
import { callerOf, receive } from '../connections/receive.js';
import { send } from '../send.js';
import { GATEWAY_APOLLO_CONTRACT } from './gateway-apollo.contract.js';

export function addGatewayApolloRoute(
  app: FastifyInstance,
  { maxBodyBytes, gatewayWaitMs }: Config,
  transfers: Transfers,
  signer: Signer,
): void {
  const patience = gatewayPatience(gatewayWaitMs);
  const config = { contract: GATEWAY_APOLLO_CONTRACT, refuse: refuseUnreadEnvelope };
  app.all('/gateway/apollo', { config }, async (_request, reply) => {
    const message = await receive(reply, transfers, maxEnvelopeBytes(maxBodyBytes));
    const answer = await signer.answer({ form: 'envelope', message }, callerOf(reply, patience));
    send(reply, answer);
  });
}

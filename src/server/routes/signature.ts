import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config.js';
import type { Signer } from '../../scheduler/scheduler.js';
import type { Transfers } from '../connections/in-flight-bodies.js';
import { callerOf, receive } from '../connections/receive.js';
import { send } from '../send.js';
import { SIGNATURE_CONTRACTS } from './signature.contract.js';

const ROUTES = [
  { path: '/signature', form: 'signature' },
  { path: '/normalize', form: 'normalize' },
  { path: '/signature/batch', form: 'signatureBatch' },
  { path: '/normalize/batch', form: 'normalizeBatch' },
] as const;

export function addSignatureRoutes(
  app: FastifyInstance,
  { maxBodyBytes, requestTimeoutMs }: Config,
  transfers: Transfers,
  signer: Signer,
): void {
  // Smaller requests can pass a large one for ever. It is told so before its silent connection would be closed.
  const patience = { toStartMs: 3 * requestTimeoutMs };
  for (const { path, form } of ROUTES) {
    app.post(path, { config: { contract: SIGNATURE_CONTRACTS[form] } }, async (request, reply) => {
      const message = await receive(reply, transfers, maxBodyBytes);
      const isTrial = request.headers['x-graphql-signature-trial'] !== undefined;
      const answer = await signer.answer({ form, message, isTrial }, callerOf(reply, patience));
      send(reply, answer);
    });
  }
}

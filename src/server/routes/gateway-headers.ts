import type { FastifyInstance, FastifyRequest } from 'fastify';
import { documentFields, type Payload, urlFields } from '../../request/fields.js';
import { readPayload } from '../../request/payload.js';
import { bodyTooLarge } from '../../request/problem.js';
import { signForGateway, summarize } from '../../signing/forms/gateway.js';
import type { Outcome } from '../../signing/signer.js';
import { type ReceivedBody, receiveBody } from '../connections/receive.js';
import { CONTRACTS } from '../contract/parts.js';
import type { Services } from '../services.js';

export const GATEWAY_HEADERS_PATH = '/gateway/headers';

export function isGatewayHeadersUrl(url: string): boolean {
  return /^\/gateway\/headers(?:$|[/?#])/.test(url);
}

/** Always all four, so that a value forged by a client is overwritten. */
export function gatewayHeaders(outcomes: Outcome[]): Record<string, string> {
  const { signature, operationType, operationName, error } = summarize(outcomes);
  return {
    'x-graphql-signature': signature,
    'x-graphql-operation-type': operationType,
    'x-graphql-operation-name': operationName,
    'x-graphql-signature-error': error,
  };
}

/** Always 200: a gateway takes any other status as "reject the customer's request". */
export function addGatewayHeadersRoute(app: FastifyInstance, services: Services): void {
  const { maxBodyBytes } = services.config;
  app.all(GATEWAY_HEADERS_PATH, { config: { contract: CONTRACTS.gatewayHeaders } }, (request, reply) => {
    receiveBody(reply, services, maxBodyBytes, (body) => {
      const read = (): Payload => readForwarded(request, body, maxBodyBytes);
      signForGateway(services.signer, read, (outcomes) => reply.headers(gatewayHeaders(outcomes)).send());
    });
  });
}

function readForwarded(request: FastifyRequest, body: ReceivedBody, maxBytes: number): Payload {
  const { headers } = request.raw;
  if (headers['x-envoy-auth-partial-body'] === 'true') throw bodyTooLarge(maxBytes);
  if (body.bytes.length > 0 || body.problem) return readPayload(body, headers, maxBytes);
  // Envoy appends the customer's URL to ours, and might pass on a forged header. Traefik has only the header.
  const own = urlFields(request.originalUrl);
  if (own && (own.query !== undefined || own.isPersisted)) return own;
  return urlFields(String(headers['x-forwarded-uri'])) ?? own ?? documentFields(undefined);
}

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { string } from '../../util/json-schema.js';
import { jsonBody, OPERATION_REQUEST, problems } from '../openapi.js';
import { type SigningRouteOptions, signingRoute } from '../signing-route.js';

export const GATEWAY_HEADERS_PATH = '/gateway/headers';

const contract: FastifySchema = {
  operationId: 'gatewayHeaders',
  summary: 'The signature as headers, for Envoy, Traefik and nginx',
  description:
    'Takes any method and any path below this one, and always answers 200. It reads the body together with the ' +
    'parameters of the URL or of `x-forwarded-uri`. `-` stands for none. A batch gives lists, for its first 10 items.',
  tags: ['Gateways'],
  body: jsonBody(OPERATION_REQUEST),
  response: {
    200: {
      type: 'null',
      description: 'No body, and always all four headers.',
      headers: {
        'x-graphql-signature': string({ description: 'The signature.' }),
        'x-graphql-operation-type': string({ description: '`query`, `mutation` or `subscription`.' }),
        'x-graphql-operation-name': string({ description: 'The name, if it has at most 128 characters.' }),
        'x-graphql-signature-error': string({ description: "The problem's code." }),
      },
    },
    ...problems(431),
  },
};

export function isGatewayHeadersUrl(url: string): boolean {
  return /^\/gateway\/headers(?:$|[/?#])/.test(url);
}

export const gatewayHeadersRoute: FastifyPluginAsync<SigningRouteOptions> = async (app, options) => {
  app.all(GATEWAY_HEADERS_PATH, signingRoute(options, { protocol: 'gatewayHeaders', contract, isForGateway: true }));
};

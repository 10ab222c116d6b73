import type { FastifySchema } from 'fastify';
import { OPERATION_BODY, problems, text } from '../openapi.js';

export const GATEWAY_HEADERS_CONTRACT: FastifySchema = {
  operationId: 'gatewayHeaders',
  summary: 'The signature as headers, for Envoy, Traefik and nginx',
  description:
    'Takes any method and any path below this one, and always answers 200. It reads the body together with the ' +
    'parameters of the URL or of `x-forwarded-uri`. `-` stands for none. A batch gives lists, for its first 10 items.',
  tags: ['Gateways'],
  body: OPERATION_BODY,
  response: {
    200: {
      type: 'null',
      description: 'No body, and always all four headers.',
      headers: {
        'x-graphql-signature': text('The signature.'),
        'x-graphql-operation-type': text('`query`, `mutation` or `subscription`.'),
        'x-graphql-operation-name': text('The name, if it has at most 128 characters.'),
        'x-graphql-signature-error': text("The problem's code."),
      },
    },
    ...problems(431),
  },
};

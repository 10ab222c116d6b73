import { Type } from '@sinclair/typebox';
import type { FastifySchema } from 'fastify';
import { SORTS } from '../../operations/traffic.js';
import { oneOf } from '../contract/requests.js';
import { OperationDetail, OperationList, SignatureResult } from '../contract/schemas.js';
import { problems, ref, reply } from '../openapi.js';

export const DEFAULT_LIMIT = 100;
export const MAX_SEARCH_LENGTH = 200;

export const OPERATIONS_CONTRACT: FastifySchema = {
  operationId: 'listOperations',
  summary: 'The operations that make up the traffic',
  description: 'Of this process, and only for local callers unless OPERATIONS_ACCESS is `all`.',
  tags: ['Operations'],
  querystring: Type.Object({
    limit: Type.Optional(Type.Integer({ minimum: 0, default: DEFAULT_LIMIT })),
    coordinate: Type.Optional(
      Type.String({
        description: 'Only those that use this field or argument, such as `User.email`. Needs SCHEMA_PATH.',
      }),
    ),
    sort: Type.Optional(oneOf(SORTS, 'The most or latest first; `count` unless given.')),
    search: Type.Optional(
      Type.String({ maxLength: MAX_SEARCH_LENGTH, description: "A signature's start, or part of a name or field." }),
    ),
  }),
  response: {
    200: reply('The counts and `other` add up to `total`.', 'application/json', ref(OperationList)),
    ...problems(400, 403, 431),
  },
};

export const OPERATION_CONTRACT: FastifySchema = {
  operationId: 'getOperation',
  summary: 'The text behind a signature',
  tags: ['Operations'],
  params: Type.Object({ signature: SignatureResult.properties.signature }),
  response: { 200: reply('Its entry.', 'application/json', ref(OperationDetail)), ...problems(400, 403, 404, 431) },
};

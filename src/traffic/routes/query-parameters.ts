import type { ErrorObject, ValidateFunction } from 'ajv';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../core/request/problem.js';
import type { JsonSchema } from '../../util/json-schema.js';

/**
 * Returns a function that gives a request's URL parameters, checked and converted by the schema in the route's contract.
 * Fastify would do this itself, but would load Ajv at start-up, which costs every idle sidecar time and memory.
 */
export function queryReader<Query>(schema: JsonSchema): (request: FastifyRequest) => Promise<Query> {
  let compiled: Promise<ValidateFunction<Query>> | undefined;
  return async ({ url }) => {
    compiled ??= import('ajv').then(({ Ajv }) =>
      new Ajv({ coerceTypes: true, useDefaults: true }).compile<Query>(schema),
    );
    const validate = await compiled;
    const pairs = [...new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '')];
    // Of a repeated parameter, the first counts.
    const query = Object.fromEntries(pairs.reverse());
    if (validate(query)) return query;
    throw new Problem('InvalidRequest', describe(validate.errors?.[0]));
  };
}

function describe(error: ErrorObject | undefined): string {
  const { instancePath = '', keyword, message, params } = error ?? {};
  const rule = keyword === 'enum' ? `must be one of: ${params?.allowedValues.join(', ')}` : message;
  return `"${instancePath.slice(1)}" ${rule?.replace('be integer', 'be a whole number').replace('NOT', 'not')}.`;
}

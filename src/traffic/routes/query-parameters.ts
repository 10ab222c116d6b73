import type { ErrorObject, ValidateFunction } from 'ajv';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../core/request/problem.js';
import { array, type JsonSchema, number, oneOf, string } from '../../util/json-schema.js';
import { ALLOWANCE, type Question } from '../answers/evidence.js';
import { SCOPES } from '../answers/view.js';

const MAX_NAMED_PARAMETERS = 20;

export const scopeParameter = (byDefault: string) =>
  oneOf(SCOPES, {
    description: `\`all\` is all replicas that share this one's Redis, or without Redis, this replica. ${byDefault}`,
  });

/** The parameters that say what evidence a verdict needs. */
export const QUESTION_PARAMETERS = {
  'days?': number({
    exclusiveMinimum: 0,
    maximum: 3650,
    description:
      'Asks about this many last days, across gaps. What came before does not count, and `unused` needs 99% of them observed.',
  }),
  'maxUnaccounted?': string({
    pattern: ALLOWANCE.source,
    description: 'How many requests may be unaccounted, such as `10` or `0.1%`. It is 0 unless given.',
  }),
  'ignoreClient?': array(string(), {
    maxItems: 100,
    description: 'Leaves out the uses of the client with this name. It can be repeated.',
  }),
};

export function questionOf(
  query: Omit<Question, 'ignoredClients'> & { ignoreClient?: string[] | undefined },
): Question {
  return { days: query.days, maxUnaccounted: query.maxUnaccounted, ignoredClients: query.ignoreClient };
}

/**
 * Returns a function that gives a request's URL parameters, checked and converted by the schema in the route's contract.
 * Fastify would do this itself, but would load Ajv at start-up, which costs every idle sidecar time and memory.
 * Parameters that the schema lacks are named and not refused, because released callers may send some.
 */
export function queryReader<Query>(
  schema: JsonSchema<Query>,
): (request: FastifyRequest) => Promise<Query & { ignoredParameters: string[] | undefined }> {
  const known = new Map(Object.entries(schema.properties as Record<string, JsonSchema>));
  let compiled: Promise<ValidateFunction<Query>> | undefined;
  return async ({ url }) => {
    compiled ??= import('ajv').then(({ Ajv }) =>
      new Ajv({ coerceTypes: true, useDefaults: true }).compile<Query>(schema),
    );
    const validate = await compiled;
    const parameters = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
    const given = [...known].filter(([name]) => parameters.has(name));
    // Of a repeated parameter that takes no list, the first counts.
    const query = Object.fromEntries(
      given.map(([name, { type }]) => [name, type === 'array' ? parameters.getAll(name) : parameters.get(name)]),
    );
    if (!validate(query)) throw new Problem('InvalidRequest', describe(validate.errors?.[0]));
    const ignored = [...new Set(parameters.keys())].filter((name) => !known.has(name)).slice(0, MAX_NAMED_PARAMETERS);
    return { ...query, ignoredParameters: ignored.length > 0 ? ignored.map((name) => name.slice(0, 64)) : undefined };
  };
}

function describe(error: ErrorObject | undefined): string {
  const { instancePath = '', keyword, message, params } = error ?? {};
  if (instancePath === '/maxUnaccounted')
    return '"maxUnaccounted" must be a count, such as 10, or a percentage, such as 0.1%.';
  const rule = keyword === 'enum' ? `must be one of: ${params?.allowedValues.join(', ')}` : message;
  return `"${instancePath.slice(1)}" ${rule?.replace('be integer', 'be a whole number').replace('be number', 'be a number').replace('NOT', 'not')}.`;
}

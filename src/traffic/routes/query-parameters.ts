import type { FastifyRequest } from 'fastify';
import { Problem } from '../../core/request/problem.js';
import { array, type JsonSchema, number, oneOf, string } from '../../util/json-schema.js';
import { ALLOWANCE, type Question } from '../answers/evidence.js';
import { SCOPES } from '../answers/view.js';

const MAX_NAMED_PARAMETERS = 20;
/** What a parameter's pattern asks for, in words. */
const PATTERNS_IN_WORDS: Record<string, string> = {
  maxUnaccounted: 'be a count, such as 10, or a percentage, such as 0.1%',
};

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

/** The keywords of JSON Schema that are checked. A route applies a parameter's `default` itself. */
interface Rules {
  readonly type: 'string' | 'integer' | 'number' | 'array';
  readonly enum?: string[];
  readonly pattern?: string;
  readonly maxLength?: number;
  readonly maxItems?: number;
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
}

/**
 * Gives a request's URL parameters, checked and converted by the schema in the route's contract. Fastify would do this
 * with Ajv, which costs every idle sidecar time and memory if it is loaded at the start, and holds up all requests for
 * a tenth of a second or more if it is loaded later.
 * Parameters that the schema lacks are named and not refused, because released callers may send some.
 */
export function readQuery<Query>(
  { url }: Pick<FastifyRequest, 'url'>,
  schema: JsonSchema<Query>,
): Query & { ignoredParameters: string[] | undefined } {
  const known = new Map(Object.entries(schema.properties as Record<string, Rules>));
  const parameters = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
  const given = [...known].filter(([name]) => parameters.has(name));
  const query = Object.fromEntries(given.map(([name, rules]) => [name, checked(name, parameters.getAll(name), rules)]));
  const ignored = [...new Set(parameters.keys())].filter((name) => !known.has(name)).slice(0, MAX_NAMED_PARAMETERS);
  const ignoredParameters = ignored.length > 0 ? ignored.map((name) => name.slice(0, 64)) : undefined;
  return { ...(query as Query), ignoredParameters };
}

/** Of a repeated parameter that takes no list, the first value counts. */
function checked(name: string, values: string[], rules: Rules): string | string[] | number {
  const { type, pattern, maxLength = Infinity, maxItems = Infinity } = rules;
  const { minimum = -Infinity, exclusiveMinimum = -Infinity, maximum = Infinity } = rules;
  const check = (holds: boolean, rule: string): void => {
    if (!holds) throw new Problem('InvalidRequest', `"${name}" must ${rule}.`);
  };
  check(values.length <= maxItems, `not have more than ${maxItems} items`);
  if (type === 'array') return values;
  const [text] = values;
  check(rules.enum?.includes(text) ?? true, `be one of: ${rules.enum?.join(', ')}`);
  check(!pattern || new RegExp(pattern).test(text), PATTERNS_IN_WORDS[name] ?? `match ${pattern}`);
  check([...text].length <= maxLength, `not have more than ${maxLength} characters`);
  if (type === 'string') return text;
  const value = text.trim() === '' ? Number.NaN : Number(text);
  if (type === 'integer') check(Math.floor(value) === value, 'be a whole number');
  check(!Number.isNaN(value), 'be a number');
  check(value >= minimum, `be at least ${minimum}`);
  check(value > exclusiveMinimum, `be above ${exclusiveMinimum}`);
  check(value <= maximum, `be at most ${maximum}`);
  return value;
}

// The parts of the OpenAPI document that several routes share. Each route's own contract is in the route's file.
// A schema with an `$id` becomes a named component of the document.

import { ALGORITHM_NAMES } from '../normalizer/index.js';
import { PROBLEM_CODES, PROBLEM_STATUS, Problem } from '../request/problem.js';
import { array, boolean, integer, type JsonSchema, nullable, object, oneOf, string } from '../util/json-schema.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's part of the OpenAPI document. As `schema`, it would make Fastify read the body itself. */
    contract?: FastifySchema;
  }
}

/** A test checks that the examples in the document are what the service answers. */
export const EXAMPLE = {
  document: 'query Me { user(id: 7) { name } }',
  signature: '63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74',
  problems: [
    {
      code: 'SyntaxError',
      detail: 'Syntax Error: Expected Name, found <EOF>.',
      status: 400,
      title: 'Bad Request',
      locations: [{ line: 1, column: 4 }],
    },
    {
      code: 'AmbiguousOperation',
      detail: 'The document has 2 operations. Choose one with operationName.',
      status: 422,
      title: 'Unprocessable Content',
      operations: ['A', 'B'],
    },
  ],
};

export const SIGNATURE = string({ pattern: '^[0-9a-f]{64}$', description: 'The BLAKE3 hash of the normalized text.' });

/** These can be given in a request's body or in its URL. */
export const REQUEST_OPTIONS: Record<string, JsonSchema> = {
  'operationName?': string({
    description: 'The operation to take from a document that has several. Empty is no name.',
  }),
  'algorithm?': oneOf(ALGORITHM_NAMES, { description: "The service's DEFAULT_ALGORITHM unless given." }),
  'lenient?': boolean({
    description: 'Also read syntax that only some servers take, with the warning `NonstandardSyntax`.',
  }),
  'coordinates?': boolean({ description: 'Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH.' }),
};

export const OPERATION_REQUEST = object(
  {
    'document?': nullable(string({ description: 'The GraphQL document. Required, unless there is `query` or an id.' })),
    'query?': nullable(string({ description: 'Another name for `document`.' })),
    'documentId?': nullable(string({ description: 'The id of a persisted document, in place of its text.' })),
    ...Object.fromEntries(Object.entries(REQUEST_OPTIONS).map(([name, schema]) => [name, nullable(schema)])),
  },
  {
    $id: 'OperationRequest',
    description: 'Other keys are ignored, so a GraphQL request can be forwarded untouched.',
    examples: [{ document: EXAMPLE.document }],
  },
);

export const PROBLEM = object(
  {
    code: oneOf(PROBLEM_CODES, { description: 'Stable, for programs.' }),
    detail: string({ description: 'The cause and what to do about it, for people.' }),
    status: integer(),
    title: string(),
    'locations?': array(object({ line: integer(), column: integer() })),
    'operations?': array(string(), { maxItems: 100, description: 'The names the document has.' }),
  },
  { $id: 'Problem', description: 'An RFC 9457 problem.' },
);

export function jsonBody(schema: JsonSchema): object {
  return { content: { 'application/json': { schema } } };
}

export function response(
  description: string,
  schema: JsonSchema,
  example?: unknown,
  type = 'application/json',
): object {
  return { description, content: { [type]: { schema, ...(example !== undefined && { example }) } } };
}

/** The error responses with these statuses. */
export function problems(...statuses: number[]): Record<number, object> {
  const responses = statuses.map((status) => {
    const codes = PROBLEM_CODES.filter((code) => PROBLEM_STATUS[code] === status);
    const { code, detail, title } = new Problem(codes[0], 'The cause, and what to do about it.');
    const example = EXAMPLE.problems.find((problem) => problem.status === status) ?? { code, detail, status, title };
    const description = codes.map((name) => `\`${name}\``).join(', ');
    return [status, response(description, PROBLEM, example, 'application/problem+json')];
  });
  return Object.fromEntries(responses);
}

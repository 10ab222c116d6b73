// The parts of the OpenAPI document that several routes share. Each route's own contract is in the route's file.
// A schema with an `$id` becomes a named component of the document.

import { ALGORITHM_NAMES } from '../../normalizer/index.js';
import {
  array,
  boolean,
  explained,
  integer,
  type JsonSchema,
  nullable,
  object,
  oneOf,
  string,
} from '../../util/json-schema.js';
import { PROBLEM_CODES, PROBLEM_STATUS, Problem, type ProblemCode } from '../request/problem.js';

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

/** These can be given in a request's body or in its URL. */
export const REQUEST_OPTIONS: Record<string, JsonSchema> = {
  'operationName?': string({
    description: 'The operation to take from a document that has several. Empty is no name.',
  }),
  'algorithm?': oneOf(ALGORITHM_NAMES, { description: "The service's DEFAULT_ALGORITHM unless given." }),
  'lenient?': boolean({
    description:
      'Also read syntax that only some servers take, with the warning `NonstandardSyntax`. ' +
      'A standard document gives the same result either way, and one that still cannot be read gets the strict error.',
  }),
  'coordinates?': boolean({ description: 'Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH.' }),
};

export const OPERATION_REQUEST = object(
  {
    'document?': nullable(string({ description: 'The GraphQL document. Required, unless there is `query` or an id.' })),
    'query?': nullable(string({ description: 'Another name for `document`.' })),
    'documentId?': nullable(
      string({
        description:
          'The id of a persisted document, with or without `sha256:`. If the request also has a text, the text is signed.',
      }),
    ),
    ...Object.fromEntries(Object.entries(REQUEST_OPTIONS).map(([name, schema]) => [name, nullable(schema)])),
  },
  {
    $id: 'OperationRequest',
    description:
      'Send only one of `document` and `query`. Null counts as absent, and types are never coerced. ' +
      'Other keys are ignored, so a GraphQL request can be forwarded untouched. A key in ' +
      'another letter case, such as `Query`, is used only if the request would fail without it.',
    examples: [{ document: EXAMPLE.document }],
  },
);

const PROBLEM_MEANINGS: Record<ProblemCode, string> = {
  InvalidRequest: 'The body is empty or malformed, or a field is missing or has a wrong value.',
  SyntaxError: 'The document breaks the grammar. See `locations`.',
  NotExecutable: 'The document holds a definition or extension of a schema. See `locations`.',
  ConflictingOperations: 'Two parts of the request give different documents, ids or operation names.',
  Forbidden: 'The caller may not read the table of operations. See OPERATIONS_ACCESS.',
  NotFound: 'There is no such route or operation.',
  MethodNotAllowed: 'The `Allow` header has the methods of this route.',
  RequestTimeout: 'The request did not arrive within REQUEST_TIMEOUT_MS.',
  BodyTooLarge:
    'The body is over MAX_BODY_BYTES, or a batch of outcomes over OUTCOMES_MAX_BYTES, before or after decompression.',
  UnsupportedMediaType: 'The content type, charset or content encoding is not one that the service reads.',
  OperationNotFound: 'No operation has the name in `operationName`. See `operations`.',
  AmbiguousOperation: 'The document has several operations, and the request names none. See `operations`.',
  NoOperations: 'The document has only fragments or comments.',
  PersistedQueryOnly: 'The request has no text, only a hash or id that is not known.',
  LimitExceeded: 'The operation is too deep or too large, or the batch is.',
  HeadersTooLarge: 'The URL and headers are over 96 KiB.',
  InternalError:
    "A bug made this request fail, or ended the worker thread while it ran. The service's log has the stack.",
  ShuttingDown: 'The service is stopping. Only `/readyz` gives this.',
  Overloaded: 'Too many large requests or outcomes are waiting. Try again after `Retry-After`.',
};

export const PROBLEM = object(
  {
    code: oneOf(PROBLEM_CODES, { description: explained('A stable code, for programs:', PROBLEM_MEANINGS) }),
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

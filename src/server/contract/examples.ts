import type { Static } from '@sinclair/typebox';
import type { ProblemReply, SignatureResult } from './schemas.js';

const document = 'query Me { user(id: 7) { name } }';
const signature = '63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74';
const head = { version: 1, stage: 'SupergraphRequest', control: 'continue', id: 'request-1' };

const result: SignatureResult = { signature, algorithm: 'structural', operationType: 'query', operationName: 'Me' };

const problems: Static<typeof ProblemReply>[] = [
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
];

/** Shown in the OpenAPI document. A test holds them to what the service answers. */
export const EXAMPLES = {
  request: { document },
  batch: [{ document }, { query: '{ a' }, { query: 'query A { a } query B { b }' }],
  result,
  normalized: 'query{user(id:){name}}',
  problems,
  envelope: { ...head, body: { query: document }, context: { entries: {} } },
  envelopeReply: { ...head, context: { entries: { 'graphql_signature::signature': signature } } },
};

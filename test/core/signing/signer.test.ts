import { describe, expect, test } from 'vitest';
import { Fields, queryFields } from '../../../src/core/request/fields.js';
import type { PersistedEntry } from '../../../src/core/signing/persisted-lookup.js';
import { type SignedDocument, sign, toTransferable } from '../../../src/core/signing/result.js';
import { Signer } from '../../../src/core/signing/signer.js';
import { Budget, coordinatesOf, DEFAULT_LIMITS, Schema } from '../../../src/normalizer/index.js';
import { readSchema } from '../../../src/schema/read.js';

const OPTIONS = { defaultAlgorithm: 'structural', maxBodyBytes: 1e6, limits: DEFAULT_LIMITS, cacheBytes: 1e6 } as const;
const document = '{ book { id } }';
const schemaOf = (text: string) => new Schema(readSchema('schema', [{ name: 'schema', text }]));
const signerWith = (entry: PersistedEntry) => new Signer(OPTIONS, { find: () => entry });
const byId = () => Object.assign(new Fields(), { ids: ['known'], isPersisted: true });

describe('after the schema has changed', () => {
  const before = schemaOf('type Query { book: Book } type Book { id: ID, isbn: ID }');
  const after = schemaOf('type Query { book: Book } type Book { author: ID, id: ID }');
  const expected = { isOfSchema: true, coordinates: ['Book.id', 'Query.book'] };
  const coordinatesIn = (signer: Signer, schema: Schema, fields: Fields) => {
    const { usage } = signer.createContext(schema).sign(Object.assign(fields, { coordinates: true })) as SignedDocument;
    return {
      isOfSchema: usage?.schemaId === schema.id,
      coordinates: usage && coordinatesOf(usage, schema).coordinates,
    };
  };

  test('the cache gives no typed text of the old one', () => {
    const signer = new Signer(OPTIONS);
    const texts = ['', 'implements Node'].map((clause) => {
      const schema = schemaOf(`type Query { book: Book } interface Node { id: ID } type Book ${clause} { id: ID }`);
      const fields = Object.assign(queryFields('{ book { ...on Node { id } } }'), { algorithm: 'typed' });
      return (signer.createContext(schema).sign(fields) as SignedDocument).normalized;
    });
    expect(texts).toEqual(['query{book{...on Node{id}}}', 'query{book{id}}']);
  });

  test('the cache gives no coordinates of the old one', () => {
    const signer = new Signer(OPTIONS);
    const found = [before, after].map((schema) => coordinatesIn(signer, schema, queryFields(document)));
    expect(found).toEqual([expected, expected]);
  });

  test("another replica's coordinates of the old one are found anew", () => {
    const request = { document, operationName: null, algorithm: 'structural' } as const;
    const signed = sign({ ...request, schema: before, needsUsage: true }, new Budget());
    const result = { ...toTransferable(signed), usage: signed.usage };
    expect(coordinatesIn(signerWith({ source: 'redis', result }), after, byId())).toEqual(expected);
  });
});

test.each([
  ['manifest', false],
  ['memory', true],
] as const)('the result of a document from %s may go to Redis: %s', (source, isShareable) => {
  const context = signerWith({ source, document }).createContext(undefined);
  const result = context.sign(byId());
  expect(context.stats.lookups?.resolved).toEqual([{ id: 'known', result, isShareable }]);
});

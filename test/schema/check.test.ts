import { expect, test } from 'vitest';
import { normalize } from '../../src/index.js';
import { checkChanges } from '../../src/schema/check.js';
import { readSchemaModel } from '../../src/schema/read.js';
import { Random } from '../support/random.js';
import { compareWithValidate } from '../support/schema-changes.js';

const SDL = `
  directive @cached(ttl: Int) on FIELD | QUERY
  type Query { book(id: ID!, lang: String): Book, find(where: Filter, sort: Sort): [Hit], item: Item }
  interface Item { title: String }
  type Book implements Item { title: String, kind: Kind, author: Author }
  type Author { name: String, title: String }
  union Hit = Book | Author
  input Filter { code: String, any: [Filter] }
  enum Sort { NEW OLD }
  enum Kind { NOVEL POEM }`;

const DOCUMENTS = [
  'query($id: ID!) { book(id: $id) { title kind author { name } } }',
  '{ book(id: 1, lang: "en") @cached(ttl: 1) { ...on Item { title } } }',
  '{ find(where: { any: [{ code: "a" }] }, sort: OLD) { ...on Book { title } ...on Author { title } } }',
  'query($w: Filter) { find(where: $w) { __typename } }',
  '{ item { title ...on Book { kind } } }',
];

const typesOf = (text: string) => readSchemaModel({ name: 'schema', texts: [{ name: 'schema', text }] });

test.each([
  [', author: Author', '', 'Book.author', 'breaks', [0]],
  [', lang: String', '', 'Query.book(lang:)', 'breaks', [1]],
  ['lang: String', 'lang: String!', 'Query.book(lang:)', 'breaks', [0, 1]],
  ['item: Item', 'item(id: ID!): Item', 'Query.item(id:)', 'breaks', [4]],
  ['Book | Author', 'Book', 'Author', 'breaks', [2, 3]],
  ['directive @cached(ttl: Int) on FIELD | QUERY', '', '@cached', 'breaks', [1]],
  ['NEW OLD', 'NEW', 'Sort.OLD', 'may-break', [2]],
  ['NOVEL POEM', 'NOVEL', 'Kind.POEM', 'may-break', [0, 4]],
  ['code: String, ', '', 'Filter.code', 'may-break', [2, 3]],
  ['code: String', 'code: String, must: Int!', 'Filter.must', 'may-break', [2, 3]],
  ['name: String', 'name: Int', 'Author.name', 'may-break', [0]],
  ['name: String, title: String', 'name: String, title: String!', 'Author.title', 'may-break', [2]],
  ['kind: Kind,', 'kind: Kind @inaccessible,', 'Book.kind', 'breaks', [0, 4]],
  ['lang: String', 'lang: String @inaccessible', 'Query.book(lang:)', 'breaks', [1]],
  ['input Filter', 'input Filter @oneOf', 'Filter', 'may-break', [2, 3]],
  ['FIELD | QUERY', 'FIELD', '@cached', 'may-break', [1]],
])('changing "%s" to "%s"', (from, to, coordinate, verdict, affected) => {
  const operations = DOCUMENTS.map((document) => ({ texts: [normalize(document)] }));
  const changes = checkChanges(typesOf(SDL), typesOf(SDL.replace(from, to)), operations);
  const found = changes.map((change) => [
    change.coordinate,
    change.verdict,
    [...change.affected.keys()].map((one) => operations.indexOf(one)),
  ]);
  expect(found).toEqual([[coordinate, verdict, affected]]);
});

test('additions, and a result that becomes stricter, are no breaking changes', () => {
  const after = SDL.replace('name: String', 'name: String!, age(unit: String, exact: Boolean! = true): Int').replace(
    'id: ID!',
    'id: ID',
  );
  expect(checkChanges(typesOf(SDL), typesOf(after), [{ texts: [normalize(DOCUMENTS[0])] }])).toEqual([]);
});

test.each([
  ['name: String', 'name: String!', '{ find { ...on Book { author { name } } ...on Author { author: title } } }'],
  ['directive @v on VARIABLE_DEFINITION', '', 'query($id: ID! @v) { book(id: $id) { title } }'],
])('what the stored text leaves out may break: %s', (from, to, document) => {
  const sdl = `${SDL} directive @v on VARIABLE_DEFINITION`;
  expect(checkChanges(typesOf(sdl), typesOf(sdl.replace(from, to)), [{ texts: [normalize(document)] }])).toMatchObject([
    { verdict: 'may-break' },
  ]);
});

test('a field under a selection that the schema lacks may break', () => {
  const [change] = checkChanges(typesOf(SDL), typesOf(SDL.replace('name: String, ', '')), [
    { texts: ['query{authors{name}}'] },
  ]);
  expect(change.verdict).toBe('may-break');
});

test("on random changes, the verdicts agree with graphql's validation", () => {
  const { counts, wrong } = compareWithValidate(SDL, DOCUMENTS, 100, 2, new Random(1));
  expect([wrong, Math.min(...Object.values(counts)) > 50]).toEqual([[], true]);
});

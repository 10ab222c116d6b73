import { buildSchema, parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { normalize } from '../../src/index.js';
import { checkChanges } from '../../src/schema/check.js';
import { readSchemaModel } from '../../src/schema/read.js';
import { Random } from '../support/random.js';
import { compareStricterFields, compareWithValidate } from '../support/schema-changes.js';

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
  ['name: String', 'name: String!', '{ find { ...on Book { title } ...on Author { title: name } } }'],
  ['directive @v on VARIABLE_DEFINITION', '', 'query($id: ID! @v) { book(id: $id) { title } }'],
])('what the stored text leaves out may break: %s', (from, to, document) => {
  const sdl = `${SDL} directive @v on VARIABLE_DEFINITION`;
  expect(checkChanges(typesOf(sdl), typesOf(sdl.replace(from, to)), [{ texts: [normalize(document)] }])).toMatchObject([
    { verdict: 'may-break' },
  ]);
});

test.each([
  ['in two occurrences of its parent', '{ find { ...on Book { title } } find { ...on Author { title } } }', true],
  ['through an interface', '{ item { title } item { ...on Book { title } } }', true],
  [
    'below exclusive parents',
    '{ find { ...on Book { a: author { t: name } } ...on Author { a: best { t: title } } } }',
    true,
  ],
  ['with a field that the schema lacks', '{ find { ...on Book { title } ...on Author { title: added } } }', true],
  ['below a field that the schema lacks', '{ added { title ...on Author { title } } }', true],
  ['alone below a field that the schema lacks', '{ added { title } }', false],
  ['beside a field of another type', '{ find { ...on Book { title } ...on Author { age } } }', false],
  ['beside another field of an interface', '{ item { code ...on Book { title } } }', false],
  ['at another depth', '{ find { ...on Book { title author { name } } } }', false],
  ['below different fields', '{ find { ...on Author { title } } book(id: 1) { title } }', false],
  [
    'below different arguments',
    '{ find { ...on Author { title } } b: find(sort: OLD) { ...on Book { title } } }',
    false,
  ],
  ['with itself', '{ book(id: 1) { title } book(id: 1) { title } }', false],
])('a stricter result type %s', (_, document, mayConflict) => {
  const sdl = `${SDL} extend type Author { age: Int, best: Book } extend interface Item { code: String }`;
  const after = sdl.replace('title: String, kind', 'title: String!, kind');
  const changes = checkChanges(typesOf(sdl), typesOf(after), [{ texts: [normalize(document)] }]);
  expect(changes).toMatchObject(mayConflict ? [{ coordinate: 'Book.title', verdict: 'may-break' }] : []);
});

test('merged fields that become stricter together do not conflict', () => {
  const after = SDL.replaceAll('title: String', 'title: String!');
  expect(checkChanges(typesOf(SDL), typesOf(after), [{ texts: [normalize(DOCUMENTS[2])] }])).toEqual([]);
});

test.each([
  '{ __type(name: "Book") { name @cached } }',
  '{ __schema { types { ...on __Type { fields @cached { name } } } } }',
  '{ _service { sdl @cached } }',
])('a removed directive breaks %s', (document) => {
  const after = SDL.replace('@cached', '@kept');
  expect(checkChanges(typesOf(SDL), typesOf(after), [{ texts: [normalize(document)] }])).toMatchObject([
    { coordinate: '@cached', verdict: 'breaks' },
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

test("on random operations with aliases, every conflict that graphql's validation finds is reported", () => {
  const fields = 'a: String, b: String, n: Int, next: Node, all: [Node]';
  const sdl = `type Query { next: Node } interface Node { ${fields} }
    type A implements Node { ${fields} } type B implements Node { ${fields} }`;
  const random = new Random(1);
  const selection = (depth: number): string => {
    const alias = random.pick(['', '', 'x:', 'y:']);
    if (depth === 0 || random.below(4) === 0) return alias + random.pick(['a', 'b', 'n']);
    const head = random.pick(['...on A', '...on B', `${alias}next`, `${alias}all`]);
    return `${head} { ${selection(depth - 1)} ${random.pick(['', selection(depth - 1)])} }`;
  };
  const schema = buildSchema(sdl);
  const documents = Array.from({ length: 150 }, () => `{ next { ${selection(2)} } next { ${selection(2)} } }`).filter(
    (document) => validate(schema, parse(document)).length === 0,
  );
  const { conflicts, missed } = compareStricterFields(sdl, documents);
  expect({ missed, isTested: conflicts > 3 }).toEqual({ missed: [], isTested: true });
});

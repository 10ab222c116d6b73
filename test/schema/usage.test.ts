// The verdicts on a schema coordinate, from a table of operations and a schema.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sign } from '../../src/core/signing/result.js';
import { Budget, Schema } from '../../src/normalizer/index.js';
import { readSchema } from '../../src/schema/read.js';
import { deprecatedUsageOf, usageOf } from '../../src/traffic/answers/field-usage.js';
import { ROOT } from '../support/process.js';
import { analyzerOf, LIBRARY } from '../support/schema.js';
import { newTraffic } from '../support/traffic.js';

const vector = (name: string) => readFileSync(`${ROOT}test/vectors/schemas/${name}`, 'utf8');

function setUp(text: string, documents: string[], algorithm: 'structural' | 'typed' | 'apollo' = 'structural') {
  const analyzer = analyzerOf(text);
  const schema = new Schema(readSchema('schema', [{ name: 'schema', text }]));
  const { traffic, view } = newTraffic();
  for (const document of documents)
    traffic.record(sign({ document, operationName: null, algorithm, schema }, new Budget()), undefined);
  const ask = async (coordinate: string) => usageOf(await view(), {}, analyzer, coordinate);
  return { traffic, view, analyzer, ask };
}

const SHOP = `
  directive @cached(scope: Scope, ttl: Int) on FIELD
  enum Scope { PUBLIC PRIVATE }
  type Query { list(where: Where, order: Order = NEWEST): [Thing], status: Status, plain: Int }
  input Where { inner: Inner }
  input Inner { color: Color, not: Inner }
  enum Color { RED }
  enum Order { NEWEST OLDEST }
  enum Status { OPEN }
  union Thing = Cup | Pot
  type Cup { size: Int }
  type Pot { lid: Int }`;

const UNDECLARED = 'type Query { page(where: Where): Page } type Book { code: ID } input Filter { code: ID }';

test.each([
  [SHOP, '{ list(where: $w) { __typename } }', 'Color.RED', 'possibly-used', 'argument', 'Query.list(where:)'],
  [SHOP, '{ list(where: $w) { __typename } }', 'Inner.not', 'possibly-used', 'argument', 'Query.list(where:)'],
  [SHOP, '{ list { __typename } }', 'Order.NEWEST', 'possibly-used', 'argument', 'Query.list(order:)'],
  [SHOP, '{ list { __typename } }', 'Order.OLDEST', 'unused'],
  [SHOP, '{ list { __typename } }', 'Color.RED', 'unused'],
  [SHOP, '{ status }', 'Status.OPEN', 'possibly-used', 'result', 'Query.status'],
  [SHOP, '{ plain @cached(scope: PUBLIC) }', 'Scope.PRIVATE', 'possibly-used', 'argument', '@cached(scope:)'],
  [SHOP, '{ plain @cached(scope: PUBLIC) }', '@cached(ttl:)', 'unused'],
  [SHOP, '{ list { ...on Cup { size } } }', 'Cup', 'used', 'selected'],
  [SHOP, '{ list { ...on Cup { size } } }', 'Pot', 'possibly-used', 'interface', 'Thing'],
  [SHOP, '{ list { ...on Cup { size } } }', 'Pot.lid', 'unused'],
  [SHOP, '{ generated(filter: $f) }', 'Color.RED', 'unknown'],
  [SHOP, '{ list { ...on Renamed { lid } } }', 'Pot.lid', 'unknown'],
  [UNDECLARED, '{ page { books { code } } }', 'Book.code', 'unknown'],
  [UNDECLARED, '{ page(where: $w) { size } }', 'Filter.code', 'unknown'],
  [UNDECLARED, '{ page { size } }', 'Filter.code', 'unused'],
  [LIBRARY, '{ item { id } }', 'Book.id', 'possibly-used', 'interface', 'Item.id'],
  [LIBRARY, '{ book { id } }', 'Item.id', 'unused'],
  [
    vector('subgraph.graphql'),
    '{ _entities(representations: $r) { ...on Book { postage } } }',
    'Book.weight',
    'possibly-used',
    'requires',
    'Book.postage',
  ],
  [
    vector('subgraph.graphql'),
    '{ _entities(representations: $r) { ...on Book { postage } } }',
    'Book.id',
    'possibly-used',
    'key',
    'Book',
  ],
  [vector('subgraph.graphql'), '{ shelf }', 'Book.id', 'unused'],
])('case %#', async (schema, document, coordinate, verdict, way?: string, via?: string) => {
  const usage = await setUp(schema, [document]).ask(coordinate);
  expect([usage.verdict, [...usage.users.values()]]).toEqual([verdict, way ? [{ verdict, way, via }] : []]);
  // The released way to read the reply must agree: no operations and nothing unaccounted.
  expect(usage.users.size === 0 && usage.unaccounted === 0).toBe(verdict === 'unused');
});

test.each(['Book.titel', 'Buch', 'Query.book(isnb:)', 'Book.title.x', '__Type.name', '@nope', ''])(
  'the schema has no coordinate "%s"',
  (coordinate) => expect(analyzerOf(LIBRARY).findUses([], coordinate)).toBeUndefined(),
);

describe('what the stored text cannot tell is unaccounted', () => {
  test('a text that was cut still shows the fields before the cut', async () => {
    const { ask } = setUp(LIBRARY, [
      `{ book { pages } ${Array.from({ length: 9000 }, (_, i) => `n${i}`).join(' ')} search { __typename } }`,
    ]);
    expect((await ask('Book.pages')).verdict).toBe('used');
    expect(await ask('Query.search')).toMatchObject({ verdict: 'unknown', unaccountedBy: { TextTruncated: 1 } });
  });

  test('under typed, up to eight structural texts of a signature are kept', async () => {
    const nested = (depth: number) =>
      `{ book { ${'...on Item { ...on Node { ...on Book {'.repeat(depth)} id ${'}}}'.repeat(depth)} } }`;
    const { ask, view } = setUp(
      LIBRARY,
      Array.from({ length: 10 }, (_, depth) => nested(depth)),
      'typed',
    );
    expect((await view()).operations.length).toBe(1);
    expect(await ask('Film.minutes')).toMatchObject({ verdict: 'unknown', unaccountedBy: { NoStructuralText: 2 } });
  });

  test('an evicted operation', async () => {
    const { ask } = setUp(LIBRARY, [
      ...Array.from({ length: 100 }, (_, index) => `{ __typename @n${index} }`),
      '{ me { name } }',
    ]);
    expect(await ask('Reader.name')).toMatchObject({ verdict: 'unknown', unaccountedBy: { NotInTable: 1 } });
  });
});

test.each(['structural', 'typed', 'apollo'] as const)(
  'deprecated members have verdicts and reasons under %s',
  async (algorithm) => {
    const { view, analyzer } = setUp(
      vector('interface.graphql'),
      ['query A { item { title } find(sort: NEWEST) { name } }'],
      algorithm,
    );
    expect(await deprecatedUsageOf(await view(), {}, analyzer, 5)).toMatchObject({
      deprecated: [
        {
          coordinate: 'Book.title',
          reason: 'use name',
          verdict: 'possibly-used',
          operations: [{ names: ['A'], via: 'Item.title' }],
        },
        { coordinate: 'Sort.OLDEST', reason: 'slow', verdict: 'possibly-used', count: 1 },
      ],
      deprecatedNotSeen: [
        { coordinate: 'Query.find(old:)', verdict: 'unused' },
        { coordinate: 'Filter.code', verdict: 'unused' },
      ],
    });
  },
);

test('the deprecated members that an operation uses are found anew for each version of the schema', async () => {
  const used = [];
  for (const fields of ['a: Int @deprecated, b: Int', 'a: Int, b: Int @deprecated']) {
    const { view, analyzer } = setUp(`type Query { ${fields} }`, ['{ a b }']);
    const { deprecated } = await deprecatedUsageOf(await view(), {}, analyzer, 5);
    used.push(deprecated.map(({ coordinate }) => coordinate));
  }
  expect(used).toEqual([['Query.a'], ['Query.b']]);
});

test.each([false, true])(
  'an entry that gets requests under both structural and typed keeps the fields of both (%#)',
  async (isTypedFirst) => {
    const schema = new Schema(readSchema('schema', [{ name: 'schema', text: LIBRARY }]));
    const requests = [
      { document: '{ book { title } }', algorithm: 'structural' },
      { document: '{ book { ...on Item { title } } }', algorithm: 'typed' },
    ] as const;
    const { traffic, view, ask } = setUp(LIBRARY, []);
    for (const request of isTypedFirst ? requests.toReversed() : requests)
      traffic.record(sign({ ...request, operationName: null, schema }, new Budget()), undefined);
    expect([(await view()).operations.length, await ask('Item.title'), await ask('Book.title')]).toMatchObject([
      1,
      { verdict: 'used', unaccounted: 0 },
      { verdict: 'used' },
    ]);
  },
);

test('a verdict lists the clients of all its operations', async () => {
  const { traffic, ask } = setUp(LIBRARY, []);
  for (let index = 0; index < 51; index++) {
    const document = `{ book { pages @n${index} } }`;
    const signed = sign({ document, operationName: null, algorithm: 'structural' }, new Budget());
    traffic.record(signed, { name: `client${index}`, version: null });
  }
  const { users, clients } = await ask('Book.pages');
  expect([users.size, clients.length]).toEqual([51, 51]);
});

test("a schema's id is the released one, because Redis keys hold it", () => {
  expect(readSchema('schema', [{ name: 'schema', text: LIBRARY }]).id).toBe('f1f4a7f7a84f8f69cec8b31daf719317');
});

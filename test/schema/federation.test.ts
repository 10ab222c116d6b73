// Apollo Federation, for `check` and for the service's verdicts.

import { describe, expect, test } from 'vitest';
import { normalize } from '../../src/index.js';
import { checkChanges } from '../../src/schema/check.js';
import { readSchemaModel } from '../../src/schema/read.js';
import { UsageFinder } from '../../src/schema/usage-finder.js';

const typesOf = (text: string) => readSchemaModel({ name: 'schema', texts: [{ name: 'schema', text }] });
const link = (specification: string, rest = '') =>
  `extend schema @link(url: "https://specs.apollo.dev/${specification}/v2.8" ${rest})`;
const entities = (selections: string) => `{ _entities(representations: $all) { ${selections} } }`;

function useOf(sdl: string, document: string, coordinate: string) {
  const uses = new UsageFinder(typesOf(sdl)).find([[normalize(document)]], coordinate);
  return uses[0].get(coordinate) ?? { verdict: 'unused' };
}

function check(sdl: string, from: string, to: string, document: string) {
  expect(sdl).toContain(from);
  return checkChanges(typesOf(sdl), typesOf(sdl.replace(from, to)), [{ texts: [normalize(document)] }]);
}

describe('a directive is known by the name that a link gives it', () => {
  test.each([
    ['', '@federation__inaccessible', 'breaks'],
    [link('federation', 'import: [{ name: "@inaccessible", as: "@hidden" }]'), '@hidden', 'breaks'],
    [link('federation', 'import: { name: "@inaccessible", as: "@hidden" }'), '@hidden', 'breaks'],
    [link('federation', 'as: "fed"'), '@fed__inaccessible', 'breaks'],
    [link('inaccessible', 'as: "hidden"'), '@hidden', 'breaks'],
    [link('inaccessible', 'as: "hidden"').replace('@link', '@use'), '@hidden', 'breaks'],
    ['schema @core(feature: "https://specs.apollo.dev/inaccessible/v0.1", as: "no") { query: Query }', '@no', 'breaks'],
    [link('federation', 'import: [{ name: "@shareable", as: "@inaccessible" }]'), '@inaccessible', undefined],
    ['extend schema @link(url: "https://example.com/a/v1.0", import: ["@inaccessible"])', '@inaccessible', 'breaks'],
    [link('federation', 'import: [1, null, { as: 2 }], as: { a: 1 }'), '@hidden', undefined],
  ])('%s %s', (header, directive, verdict) => {
    const [change] = check(`type Query { a: Int, b: Int } ${header}`, 'b: Int', `b: Int ${directive}`, '{ b }');
    expect(change?.verdict).toBe(verdict);
  });

  test.each([
    [link('federation', 'import: [{ name: "@key", as: "@id" }]'), '@id(fields: "id")'],
    [link('federation', 'as: "fed"'), '@fed__key(fields: "id")'],
    [link('join', 'as: "j"'), '@j__type(graph: A, key: "id")'],
    [link('join', 'import: ["@type"]'), '@type(graph: A, key: "id")'],
    ['', '@key(fields: ["id"])'],
    ['', '@key(fields: "id {")'],
  ])('%s %s', (header, directive) => {
    const sdl = `${header} type Query { book: Book } type Book ${directive} { id: ID, title: String }`;
    expect(useOf(sdl, '{ book { title } }', 'Book.id')).toEqual({ verdict: 'possibly-used', way: 'key', via: 'Book' });
  });
});

test("an inaccessible argument of a directive is removed, and so is a field's that a context fills", () => {
  const sdl = 'directive @cached(ttl: Int) on FIELD type Query { price(in: String): Int }';
  const document = '{ price(in: "EUR") @cached(ttl: 1) }';
  expect(check(sdl, 'ttl: Int', 'ttl: Int @inaccessible', document)).toMatchObject([{ verdict: 'breaks' }]);
  const filled = 'in: String @fromContext(field: "$m { currency }")';
  expect(check(sdl, 'in: String', filled, document)).toMatchObject([{ verdict: 'breaks' }]);
});

describe.each([
  ['a subgraph', '@context(name: "m")', (selection: string) => `(in: ID @fromContext(field: "$m ${selection}")): Int`],
  [
    'a supergraph',
    '@context(name: "a__m")',
    (selection: string) =>
      `: Int @join__field(graph: A, contextArguments: [{ context: "a__m", name: "in", type: "ID", selection: " ${selection}" }])`,
  ],
])('a context in %s', (_, context, amount) => {
  test.each([
    ['type Member', '{ currency }', 'Member.currency'],
    ['type Member', '{ home { code } }', 'Land.code'],
    ['interface Payer', '{ currency }', 'Member.currency'],
    ['union Party', '... on Member { currency } ... on Land { code }', 'Land.code'],
  ])('on %s, with %s', (holder, selection, coordinate) => {
    const sdl = `type Query { member: Member } interface Payer { currency: ID } union Party = Member | Land
      type Member implements Payer { currency: ID, home: Land, fine: Fine } type Land { code: ID, name: ID }
      type Fine { id: ID, amount${amount(selection)} } extend ${holder} ${context}`;
    expect({
      withField: useOf(sdl, '{ member { fine { amount } } }', coordinate).verdict,
      without: useOf(sdl, '{ member { fine { id } } }', coordinate).verdict,
      other: useOf(sdl, '{ member { fine { amount } } }', 'Land.name').verdict,
    }).toEqual({ withField: 'possibly-used', without: 'unused', other: 'unused' });
  });
});

test.each([
  ['Book.title', 'possibly-used'],
  ['Book', 'possibly-used'],
  ['Unit.CM', 'possibly-used'],
  ['Book.isbn', 'unused'],
])('@requires is followed through interfaces, arguments and cycles: %s is %s', (coordinate, verdict) => {
  const sdl = `type Query { box: Box } interface Item { title: ID } type Book implements Item { title: ID, isbn: ID }
    enum Unit { CM } type Box { item: Item, size(in: Unit): Int, cost: Int @requires(fields: "label")
    label: ID @requires(fields: "cost item { title } size(in: CM)") }`;
  expect(useOf(sdl, '{ box { cost } }', coordinate).verdict).toBe(verdict);
});

describe('a key that changes', () => {
  const KEY = '@key(fields: "id shop")';
  const SDL = `type Query { book: Book } interface Item { id: ID } type Film @key(fields: "id") { id: ID }
    type Book implements Item ${KEY} { id: ID, shop: ID, isbn: ID }`;

  test.each([
    ['', entities('...on Book { isbn }'), 'breaks'],
    ['', entities('... @skip(if: $a) { ...on Book { isbn } }'), 'breaks'],
    ['', entities('...on Item { id }'), 'may-break'],
    ['', entities('__typename'), 'may-break'],
    ['', entities('...on Film { id }'), 'safe'],
    ['', '{ book { isbn } }', 'safe'],
    ['@key(fields: "isbn")', entities('...on Book { isbn }'), 'may-break'],
    ['@key(fields: "id shop", resolvable: false)', entities('...on Book { isbn }'), 'may-break'],
    ['@federation__key(fields: "shop, id")', entities('...on Book { isbn }'), undefined],
  ])('to "%s", for %s', (to, document, verdict) => {
    expect(check(SDL, KEY, to, document)).toMatchObject(verdict ? [{ coordinate: 'Book', verdict }] : []);
  });

  test('in one subgraph of a supergraph', () => {
    const sdl = SDL.replace(KEY, '@join__type(graph: A, key: "id") @join__type(graph: B, key: "id")');
    expect(check(sdl, 'B, key: "id"', 'B', entities('...on Book { isbn }'))).toMatchObject([
      { description: 'Book can no longer be resolved by the key "id" in B.', verdict: 'may-break' },
    ]);
  });

  test('where the schema declares _entities', () => {
    const sdl = `${SDL} union _Entity = Book | Film extend type Query { _entities(representations: [_Any]): [_Entity] }`;
    expect(check(sdl, KEY, '', entities('...on Book { isbn }'))).toMatchObject([{ verdict: 'breaks' }]);
  });

  test('_entities without a fragment may use any key', () => {
    expect(useOf(SDL, entities('__typename'), 'Book.shop')).toMatchObject({ verdict: 'possibly-used', way: 'key' });
  });
});

describe('an @interfaceObject', () => {
  const SUPERGRAPH = `type Query { book: Book, film: Film }
    interface Media @join__type(graph: A, key: "id") @join__type(graph: B, key: "id", isInterfaceObject: true) {
      id: ID
      title: ID @join__field(graph: A) @join__field(graph: B, external: true)
      stars(of: Int): Int @join__field(graph: B, requires: "title")
    }
    type Book implements Media { id: ID, title: ID, stars(of: Int): Int @join__field }
    type Film implements Media { id: ID, title: ID, stars(of: Int): Int @join__field }`;
  const SUBGRAPH = 'type Query { top: Media } type Media @interfaceObject @key(fields: "id") { id: ID, stars: Int }';

  test.each([
    ['{ book { stars } }', 'Media.stars', 'possibly-used'],
    ['{ book { stars(of: 5) } }', 'Media.stars(of:)', 'possibly-used'],
    ['{ book { stars } }', 'Media.title', 'possibly-used'],
    ['{ book { stars } }', 'Book.title', 'possibly-used'],
    ['{ book { stars } }', 'Media.id', 'possibly-used'],
    ['{ book { stars } }', 'Film.stars', 'unused'],
    ['{ book { title } }', 'Media.title', 'unused'],
    ['{ book { title } }', 'Media.stars', 'unused'],
  ])('in a supergraph: for %s, %s is %s', (document, coordinate, verdict) => {
    expect(useOf(SUPERGRAPH, document, coordinate).verdict).toBe(verdict);
  });

  test.each([
    ['alone', ''],
    ['with the others', 'interface Media { id: ID } type Book implements Media { id: ID, stars: Int }'],
  ])('in a subgraph, %s', (_, others) => {
    const document = '{ top { ...on Book { stars } } }';
    const changes = check(`${SUBGRAPH} ${others}`, ', stars: Int', '', document);
    expect(changes).toMatchObject([{ coordinate: 'Media.stars', verdict: 'may-break' }]);
  });

  test.each([
    ['@interfaceObject', '', 'Media stopped being an @interfaceObject.'],
    ['stars: Int', 'stars: Int @external', 'Media.stars became @external.'],
  ])('that the subgraph stops resolving: "%s" to "%s"', (from, to, description) => {
    expect(check(SUBGRAPH, from, to, '{ book { stars } }')).toMatchObject([{ description, verdict: 'may-break' }]);
  });
});

test('a field is not @external while another definition resolves it', () => {
  const sdl = 'type Query { book: Book } type Book { id: ID, weight: Int } extend type Book { id: ID }';
  expect(check(sdl, '{ id: ID }', '{ weight: Int @external }', '{ book { weight } }')).toEqual([]);
});

describe('a directive that is not understood', () => {
  const sdlWith = (directive: string) => `type Query { user: User } type Team { code: ID, name: ID }
    type User { code: ID, name: ID, team: Team, rank: Int ${directive} }`;
  const connect = (url: string) => `http: { GET: "${url}" }, selection: "name"`;

  test.each([
    [`@connect(${connect('/{$this.code}/name')})`, ['User.code']],
    [`@connect(${connect('/{$this.team?.code}')})`, ['User.code', 'User.team', 'Team.code']],
    ['@connect(http: { POST: "/", body: "$this { code }" }, selection: "$")', ['User.code']],
    [`@join__directive(graphs: [A], name: "connect", args: { ${connect('/{$this.code}')} })`, ['User.code']],
    ['@computed(selectionSet: "{ code }")', ['User.code']],
    ['@derived(from: [{ path: "Team.code" }])', ['User.code', 'Team.code']],
    ['@deprecated(reason: "Use the name.") @tag(name: "code")', []],
  ])('%s leaves only %s unknown', (directive, expected) => {
    const unknown = (document: string) =>
      ['User.code', 'User.name', 'User.team', 'Team.code', 'Team.name'].filter(
        (coordinate) => useOf(sdlWith(directive), document, coordinate).verdict === 'unknown',
      );
    expect({ withField: unknown('{ user { rank } }'), without: unknown('{ user { __typename } }') }).toEqual({
      withField: expected,
      without: [],
    });
  });

  test.each([
    `extend type User @connect(${connect('/?ids={$batch.code}')})`,
    `extend type Query { byCode(code: ID): User @connect(${connect('/{$args.code}')}, entity: true) }`,
  ])('the key of a connector is unknown wherever its type is reached: %s', (extension) => {
    expect(useOf(sdlWith('') + extension, '{ user { name } }', 'User.code').verdict).toBe('unknown');
  });

  test('check says that its answer is incomplete', () => {
    const sdl = sdlWith(`@connect(${connect('/{$this.code}')})`);
    expect(check(sdl, 'User { code: ID,', 'User {', '{ user { rank } }')).toMatchObject([
      {
        verdict: 'may-break',
        description: expect.stringContaining('The answer is incomplete: a directive on User.rank seems to need it.'),
      },
    ]);
  });
});

import { symlinkSync } from 'node:fs';
import { truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findOperations } from '../../src/sources/find-operations.js';
import { useProjects } from './project.js';

const find = useProjects();
const SHELF = 'query Shelf { shelf { label } }';

describe('fragments of one name', () => {
  test.each([
    ['in white space between names', 'fragment F on U { user name }', 'fragment F on U { username }', 'F'],
    [
      'further down',
      'fragment F on U { ...G } fragment G on U { a }',
      'fragment F on U { ...G } fragment G on U { b }',
      'G',
    ],
  ])('that differ %s are ambiguous', async (_, a, b, name) => {
    expect(await find({ 'a.graphql': a, 'b.graphql': b, 'q.graphql': 'query Q { ...F }' })).toMatchObject({
      found: [],
      said: [
        expect.stringContaining(
          `unresolved! q.graphql: Q: Fragment "${name}" differs between a.graphql and b.graphql.`,
        ),
      ],
    });
  });

  test('that spread each other are each taken once', async () => {
    const cycle = 'fragment F on Q { ...G } fragment G on Q { ...F }';
    const { root } = await find({ 'a.gql': cycle, 'b.gql': cycle });
    await writeFile(join(root, 'q.gql'), '{ ...F }');
    const { operations } = await findOperations([root]);
    expect(operations.map(({ document }) => document.match(/fragment \w/g))).toEqual([['fragment F', 'fragment G']]);
  });

  test("in code do not make a GraphQL file's ambiguous", async () => {
    const files = {
      'f.graphql': 'fragment F on Q { a }',
      'f.ts': 'gql`fragment F on Q { a id }`',
      'q.gql': '{ ...F }',
    };
    expect((await find(files)).found).toEqual(['q.gql query{...on Q{a}}']);
  });
});

describe('#import', () => {
  const files = {
    'a/books.graphql': '#import "./row.graphql"\n\nquery Books { ...Row }',
    'a/row.graphql': "# import Title from '../title.gql'\n#import './books.graphql'\nfragment Row on B { ...Title }",
    'title.gql': 'fragment Title on B { title }',
    'b/row.graphql': 'fragment Row on B { isbn } fragment Title on B { isbn }',
  };

  test.each(['.', 'a/books.graphql'])('decides which fragment is meant, in %s', async (path) => {
    expect(await find(files, [path])).toMatchObject({
      found: ['a/books.graphql query{...on B{...on B{title}}}'],
      operations: [{ line: 3, operationName: 'Books' }],
      said: [],
    });
  });

  test('of a missing file is a warning', async () => {
    expect(await find({ 'q.graphql': '#import "./gone.graphql"\n{ a }' })).toMatchObject({
      found: ['q.graphql query{a}'],
      said: ['warning q.graphql: An #import names no GraphQL file, so its fragments are looked up by name.'],
    });
  });
});

test('a file is read once, however its path is spelled, and a broken link to code is no error', async () => {
  const { root } = await find({ 'app/q.graphql': SHELF });
  symlinkSync('app', join(root, 'link'));
  symlinkSync('nowhere', join(root, 'app/gone.js'));
  const { operations, problems } = await findOperations([
    `${root}app`,
    `${root}./app/q.graphql`,
    `${root}link/q.graphql`,
  ]);
  expect([operations.length, problems]).toMatchObject([1, [{ kind: 'unreadable', isError: false }]]);
});

test('a path that yields nothing is a warning', async () => {
  const { said } = await find({ 'q.graphql': SHELF, 'docs/a.js': '', 'empty.json': {} }, [
    'q.graphql',
    'docs',
    'empty.json',
  ]);
  expect(said).toEqual(
    ['docs', 'empty.json'].map((path) => `warning ${path}: No operation or fragment was found there.`),
  );
});

test('nonstandard syntax names the option that reads it', async () => {
  expect((await find({ 'q.graphql': '{ a() }' })).said).toEqual([
    'unreadable! q.graphql:1:5: Syntax Error: Only some servers take this syntax. Give --lenient to read it.',
  ]);
});

describe('JSON in a folder', () => {
  const apollo = '{"format":"apollo-persisted-query-manifest","version":1,"operations":';

  test.each([
    [{ count: '{count}', who: '{name}', hello: 'Hello {name}' }],
    [{ items: '{count, plural, one {item} other {items}}' }],
    ['{ // A comment.\n "compilerOptions": {} }'],
    [[['a', 'b']]],
  ])('%j is no manifest', async (content) => {
    expect(await find({ 'a.json': content })).toMatchObject({ found: [], said: [] });
  });

  test.each([
    [`${apollo}[{"id":"a1","body":"{ book(code: "x") }"}]}`, 'It is not valid JSON'],
    [`{"ab12": "${SHELF}",}`, 'It is not valid JSON'],
    [`${apollo}[{"id":"a1","body":"{"}]}`, 'entry 1 is broken'],
  ])('%s is a broken manifest', async (content, cause) => {
    expect((await find({ 'a.json': content })).said).toEqual([expect.stringContaining(`unreadable! a.json: ${cause}`)]);
  });

  test("genqlient's export has no ids, and --client leaves manifests alone", async () => {
    const files = {
      'a.json': { operations: [{ operationName: 'Shelf', query: SHELF }] },
      'b.json': { 'sha256:1': '{a}' },
    };
    expect(await find(files, ['.'], { client: 'urql' })).toMatchObject({
      found: ['a.json query{shelf{label}}', 'b.json query{a}'],
      operations: [{ id: undefined }, { id: 'sha256:1' }],
    });
  });
});

test.each([
  ['a.py', 'gql("""\n{ a }""")', 1],
  ['a.rb', 'QUERY = <<~GRAPHQL\n  query($id: ID!) { a }\nGRAPHQL', 1],
  ['a.go', 'var q struct { A int `graphql:"a(id: $id)"` }', 1],
  ['a.java', 'String q = "mutation Lend {\\n lend }";', 1],
  ['a.json', { requests: [{ body: SHELF }] }, 1],
  ['a.go', 'type (\n\tquery struct { A int }\n)', 0],
  ['a.php', '$db->query($sql);', 0],
])('%s with %j counts as %i unsupported', async (file, content, unsupported) => {
  expect((await find({ [file]: content })).unaccounted).toEqual({ unresolved: 0, unreadable: 0, unsupported });
});

describe('a client', () => {
  const query = '{ shelf { label isOpen @client books @connection(key: "b") @_optional { title } } }';

  test.each([
    ['apollo', 'query{shelf{__typename books@_optional{__typename title} label}}'],
    ['urql', 'query{shelf{__typename books@connection(key:){__typename title} isOpen@client label}}'],
  ] as const)('%s changes what is signed', async (client, text) => {
    expect((await find({ 'q.gql': query }, ['.'], { client })).found).toEqual([`q.gql ${text}`]);
  });

  test('sends neither a local operation nor nonstandard syntax', async () => {
    const files = { 'q.gql': 'query Local { ...F } fragment F on Query { a @client } query Odd { a() }' };
    expect(await find(files, ['.'], { client: 'apollo', lenient: true })).toMatchObject({
      found: [],
      said: [
        'warning q.gql: Local: It has only @client fields, so it is never sent.',
        'unresolved! q.gql: Odd: It has nonstandard syntax, which --client cannot read.',
      ],
    });
  });
});

test('files that are too large are reported, and the rest is signed', async () => {
  const padding = ' '.repeat(2 * 2 ** 20);
  const { root } = await find({
    'bundle.js': `gql('{ a }')${padding}`,
    'plain.js': `f()${padding}`,
    'data.json': '',
    'q.gql': SHELF,
  });
  await truncate(join(root, 'data.json'), 64 * 2 ** 20 + 1);
  expect(await findOperations([root])).toMatchObject({
    operations: [{ operationName: 'Shelf' }],
    problems: [
      { kind: 'unreadable', isError: false, message: `${root}data.json: It is larger than 64 MiB, so it is not read.` },
      { kind: 'unreadable', isError: false, message: `${root}bundle.js: It is larger than 2 MiB, so it is not read.` },
    ],
  });
});

import fc from 'fast-check';
import { buildSchema, introspectionFromSchema, Kind, parse, print, TypeInfo, visit, visitWithTypeInfo } from 'graphql';
import { describe, expect, test } from 'vitest';
import { analyze, normalize, signature } from '../../src/index.js';
import { readJsonLines } from '../support/corpus.js';
import { failure } from '../support/failure.js';
import { render, soundOperation } from '../support/operations.js';
import { Random } from '../support/random.js';
import { LIBRARY, RANDOM_SCHEMA } from '../support/schema.js';

const cases = (name: string) =>
  readJsonLines<Record<string, string>>(new URL(`../vectors/${name}.jsonl`, import.meta.url));
const built = buildSchema(LIBRARY);
const algorithm = 'typed';

describe.each([
  ['SDL', LIBRARY],
  ['a GraphQLSchema', built],
  ['parsed SDL', parse(LIBRARY)],
  ['an introspection result', introspectionFromSchema(built)],
  ['its JSON, with the wrapper', JSON.stringify({ data: introspectionFromSchema(built) })],
])('with %s', (_, schema) => {
  test.each(cases('typed'))('$name', ({ document, typed, coordinates, deprecated }) => {
    expect(analyze(document, { algorithm, schema, coordinates: true })).toMatchObject({
      normalized: typed,
      coordinates,
      deprecated,
    });
    expect(analyze(document, { algorithm: 'apollo', schema, coordinates: true })).toMatchObject({
      coordinates,
      deprecated,
    });
  });
});

test.each(cases('apollo-enhanced'))('apollo-enhanced: $name', ({ document, apolloId, ...expected }) => {
  expect(analyze(document, { algorithm: 'apollo-enhanced' })).toMatchObject({
    normalized: expected['apollo-enhanced'],
    apolloId,
  });
});

test("only Apollo's algorithms have an apolloId", () => {
  const document = 'query IgnitionMeQuery { me { id } }';
  expect(analyze(document, { algorithm: 'apollo' }).apolloId).toBe('d1554552698157b05c2a462827fb4367a4548ee5');
  expect(analyze(document)).not.toHaveProperty('apolloId');
});

test("moving selections into or out of a fragment on their own type never changes typed's signature", () => {
  let moved = 0;
  const property = fc.property(soundOperation, fc.nat(), (operation, seed) => {
    const random = new Random(seed);
    const source = render(operation, random);
    const types = new TypeInfo(RANDOM_SCHEMA);
    const extracted: string[] = [];
    const leave = (set) => {
      const type = types.getParentType();
      if (!type || random.oneIn(3)) return undefined;
      const from = random.below(set.selections.length);
      const name = { kind: Kind.NAME, value: `Moved${extracted.length}` };
      extracted.push(`fragment ${name.value} on ${type} ${print({ ...set, selections: set.selections.slice(from) })}`);
      return { ...set, selections: [...set.selections.slice(0, from), { kind: Kind.FRAGMENT_SPREAD, name }] };
    };
    const rest = print(visit(parse(source), visitWithTypeInfo(types, { SelectionSet: { leave } })));
    const options = { algorithm, schema: RANDOM_SCHEMA } as const;
    expect(signature(`${rest} ${extracted.join(' ')}`, options)).toBe(signature(source, options));
    moved += extracted.length;
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
  expect(moved).toBeGreaterThan(200);
});

test('a subgraph is read: unknown directives, and extensions of what is not defined', () => {
  const schema = `extend schema @link(url: "x", import: ["@key"])
    extend type Query { me: User, _entities(representations: [_Any!]!): [_Entity]! }
    type User @key(fields: "id") { id: ID } extend type User implements Node { old: Int @deprecated } interface Node { id: ID }`;
  expect(
    analyze('{ me { ...on Node { id } ...on User { old } } }', { algorithm, schema, coordinates: true }),
  ).toMatchObject({
    normalized: 'query{me{id old}}',
    deprecated: ['User.old'],
  });
  expect(normalize('{ ...on Root { a } }', { algorithm, schema: 'schema { query: Root } type Root { a: Int }' })).toBe(
    'query{a}',
  );
});

test.each([
  [{ algorithm }, 'needs the option "schema"'],
  [{ coordinates: true }, 'needs the option "schema"'],
  [{ schema: { __schema: { types: [{ kind: 'OBJECT', name: 'Query' }] } } }, 'a list of "fields" is missing'],
  [{ schema: { __schema: { types: [{ kind: 'SCALAR', name: 'a b' }] } } }, 'no valid "name"'],
  [{ schema: 'type Query {' }, 'schema:1:13: Syntax Error'],
  [{ schema: '# empty' }, 'defines no object type'],
  [{ schema: { errors: [] } }, 'no "__schema"'],
  [{ schema: 7 }, 'must be SDL'],
])('%j is refused', (options, message) => {
  expect(failure('{a}', options as never)).toMatchObject({
    code: 'InvalidRequest',
    message: expect.stringContaining(message),
  });
});

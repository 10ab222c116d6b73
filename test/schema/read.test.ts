import { readFileSync } from 'node:fs';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, test } from 'vitest';
import { findChanges } from '../../src/schema/changes.js';
import { loadSchema } from '../../src/schema/current-schema.js';
import { readSchema, readSchemaModel } from '../../src/schema/read.js';
import { useFolder } from '../support/folder.js';
import { ROOT } from '../support/process.js';
import { LIBRARY } from '../support/schema.js';
import { startService } from '../support/service.js';

const folder = useFolder();
const VECTORS = `${ROOT}test/vectors/schemas`;
const sourceOf = (text: string) => ({ name: 'schema', texts: [{ name: 'schema', text }] });

test.each([
  ['dgraph.graphql', 'Loan.due', 'not declared were taken to have unknown members: DateTime.'],
  ['comma-interfaces.graphql', 'A.id', 'schema:4: Interfaces without "&"'],
  ['empty-type.graphql', 'Query.a', 'schema:1: Empty braces'],
  ['graphql-17.graphql', 'Query.a', 'schema:1: Directives on a directive'],
  ['intro-bad-default.json', 'Query.book', 'default value of "id"'],
  ['intro-no-interfaces-key.json', 'Query.book', 'lack "interfaces"'],
  ['intro-no-locations.json', 'Query.book', 'lack "locations"'],
  ['intro-no-string.json', 'Query.book', 'scalar String is not listed'],
])('%s is read, with a warning that names the assumption', (file, coordinate, words) => {
  const assumptions = new Set<string>();
  const types = readSchemaModel(sourceOf(readFileSync(`${VECTORS}/${file}`, 'utf8')), (location, what) =>
    assumptions.add(`${location}: ${what}`),
  );
  const [type, field] = coordinate.split('.');
  expect([types.byName.get(type)?.members.has(field), ...assumptions]).toEqual([true, expect.stringContaining(words)]);
});

test('a list of interfaces ends where the next definition starts', () => {
  const { byName } = readSchemaModel(
    sourceOf('interface X interface Y type A implements X,\n Y type B implements X\ntype C { a: Int }'),
  );
  expect(['A', 'B', 'C'].map((name) => [...(byName.get(name)?.supertypes ?? 'missing')])).toEqual([
    ['X', 'Y'],
    ['X'],
    [],
  ]);
});

test('an introspection result gives the same schema as its SDL, with or without "interfaces"', () => {
  const sdl = `${LIBRARY} enum Sort { NEW OLD @deprecated } input Filter { sort: [Sort!]! = [NEW] } directive @a(b: Filter) repeatable on FIELD`;
  const json = JSON.stringify(introspectionFromSchema(buildSchema(sdl)));
  const assumptions: string[] = [];
  const [fromSdl, fromJson] = [sdl, json].map((text) =>
    readSchemaModel(sourceOf(text), (_, what) => assumptions.push(what)),
  );
  expect([findChanges(fromSdl, fromJson), findChanges(fromJson, fromSdl), assumptions]).toEqual([[], [], []]);
  expect(readSchema('schema', sourceOf(json).texts).id).toBe(readSchema('schema', sourceOf(sdl).texts).id);
  const without = JSON.stringify(JSON.parse(json), (key, value) => (key === 'interfaces' ? undefined : value));
  expect(readSchemaModel(sourceOf(without)).byName.get('Book')?.supertypes).toEqual(
    fromSdl.byName.get('Book')?.supertypes,
  );
});

test('the service logs the assumptions, and the commands get them too', async () => {
  const SCHEMA_PATH = `${VECTORS}/dgraph.graphql`;
  const [{ logs }, { assumptions }] = await Promise.all([startService({ SCHEMA_PATH }), loadSchema(SCHEMA_PATH)]);
  expect([logs[0], assumptions]).toMatchObject([{ level: 40, assumptions }, [expect.stringContaining('DateTime')]]);
});

test('a schema in UTF-32 is refused with advice, and not tried again', async () => {
  const file = folder.write('a.graphql', Buffer.from([0xff, 0xfe, 0, 0, 0x74, 0, 0, 0]));
  await expect(loadSchema(file)).rejects.toMatchObject({
    reason: 'It is UTF-32. Convert it to UTF-8.',
    isTransient: false,
  });
});

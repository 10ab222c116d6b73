import { describe, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { useFolder } from '../support/folder.js';
import { until } from '../support/process.js';
import { LIBRARY } from '../support/schema.js';
import { expectOneLine, expectProblem, useService } from '../support/service.js';

const folder = useFolder();
const query = 'query Loan { book(id: 1) { ...on Shelved { shelf } code } }';

describe('with a folder of SDL', () => {
  folder.write('schema/base.graphql', LIBRARY);
  folder.write('schema/more/shelved.graphqls', 'interface Shelved { shelf: Int }');
  folder.write('schema/package.json', {});
  const service = useService({ SCHEMA_PATH: `${folder.path}/schema`, DEFAULT_ALGORITHM: 'typed' });
  const texts = () =>
    Promise.all(
      [query, query.padEnd(1e5)].map(async (body) => (await service.post('/normalize', body)).json.normalized),
    );
  const users = async (coordinate: string) =>
    (await service.request('GET', `/operations?coordinate=${coordinate}`)).json;

  test('coordinates come only if asked for, by field or parameter', async () => {
    const expected = {
      coordinates: ['Book.code', 'Query.book', 'Query.book(id:)', 'Shelved.shelf'],
      deprecated: ['Book.code'],
    };
    const { json } = await service.post('/signature', [{ query, coordinates: true }, { query }]);
    expect(json[0]).toEqual({ ...json[1], ...expected });
    expect(json[1]).not.toHaveProperty('coordinates');
    expect((await service.post('/normalize?coordinates=true', query.padEnd(1e5))).json).toMatchObject(expected);
  });

  test('a field is found in any spelling of a signature, and the unknown traffic is told', async () => {
    const spellings = ['{ book { title } }', '{ book { ...on Item { title } } }'];
    await service.post('/signature', [...spellings.map((query) => ({ query })), { documentId: 'unknown' }]);
    for (const coordinate of ['Book.title', 'Item.title']) {
      expect(await users(coordinate)).toMatchObject({
        total: 5,
        other: 3,
        unaccounted: 1,
        operations: [{ signature: signature(spellings[0]), count: 2 }],
      });
    }
    expect([(await users('Query.book(id:)')).operations.length, (await users('Book.pages')).operations.length]).toEqual(
      [1, 0],
    );
    expect(await users('Book.titel')).toMatchObject({
      code: 'InvalidRequest',
      detail: expect.stringContaining('no such'),
    });
    expect((await service.request('GET', '/traffic/data')).json.deprecated).toMatchObject([
      { coordinate: 'Book.code', count: 3, operations: [{ names: ['Loan'] }] },
    ]);
  });

  test('a bad version changes nothing, and after a good one neither lane serves the old result', async () => {
    const before = Array(2).fill('query{book(id:){code ...on Shelved{shelf}}}');
    expect(await texts()).toEqual(before);
    folder.write('schema/next.graphql', 'extend type Book implements');
    await until('the refusal', () => service.logs.some(({ file }) => String(file).endsWith('next.graphql:1:28')));
    expect(await texts()).toEqual(before);
    folder.write('schema/next.graphql', 'extend type Book implements Shelved { shelf: Int, aaa: Int }');
    await until('the reload', () => service.logs.filter(({ msg }) => msg === 'Loaded the schema').length === 2);
    expect(await texts()).toEqual(Array(2).fill('query{book(id:){code shelf}}'));
    expect([(await users('Item.title')).operations.length, (await users('Book.code')).operations.length]).toEqual([
      1, 2,
    ]);
  });
});

describe('without a schema', () => {
  const service = useService();

  test('all that needs one names the setting', async () => {
    for (const rest of [{ algorithm: 'typed' }, { coordinates: true }]) {
      expectProblem(await service.post('/signature', { query, ...rest }), 400, 'InvalidRequest', 'SCHEMA_PATH');
    }
    expectProblem(await service.request('GET', '/operations?coordinate=A.b'), 400, 'InvalidRequest', 'SCHEMA_PATH');
    expect((await service.request('GET', '/')).text).not.toContain('typed');
    const bad = folder.write('bad.graphql', 'type Query {\n  a: 7\n}');
    await Promise.all([
      expectOneLine({ DEFAULT_ALGORITHM: 'typed' }, 'SCHEMA_PATH'),
      expectOneLine({ SCHEMA_PATH: bad }, `${bad}:2:6: Syntax Error`),
    ]);
  });

  test("Apollo's results have their ID", async () => {
    expect((await service.post('/signature?algorithm=apollo-enhanced', '{ b a }')).json.apolloId).toBe(
      'c0a8ade3806ac080d084bf92d906d480bbc5684a',
    );
  });
});

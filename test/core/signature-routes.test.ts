import { describe, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { expectProblem, JSON_HEADERS, rawClient, useService } from '../support/service.js';
import { VECTORS } from '../support/vectors.js';

const service = useService();
const TWO = 'query A { a a } mutation B { b }';

test('/signature and /normalize answer with exactly these fields', async () => {
  const document = 'query Me { user(id: 7) { name } }';
  const result = {
    signature: signature(document),
    algorithm: 'structural',
    operationType: 'query',
    operationName: 'Me',
  };
  expect((await service.post('/signature', { document })).json).toEqual(result);
  expect((await service.post('/normalize', { document })).json).toEqual({
    ...result,
    normalized: 'query{user(id:){name}}',
  });
  expect((await service.post('/signature', '{ a ...Gone }')).json).toMatchObject({
    operationName: null,
    warnings: [{ code: 'UnknownFragment', message: 'Fragment "Gone" is spread but not defined.' }],
  });
});

test('a batch answers each item, in order, as it is answered alone', async () => {
  const items = [
    ...VECTORS.map(({ document, operationName }) => ({ document, operationName })),
    {},
    { document: 7 },
    null,
    7,
  ];
  const batch = await service.post('/normalize', items);
  expect(batch.status).toBe(200);
  for (const [index, item] of items.entries())
    expect(batch.json[index]).toEqual((await service.post('/normalize', item)).json);
  const outcomes = batch.json.map((item: Record<string, string>) => item.code ?? item.signature);
  expect(outcomes).toEqual([
    ...VECTORS.map((vector) => vector.error ?? vector.signature),
    ...Array(4).fill('InvalidRequest'),
  ]);
});

test.each(['/signature', '/normalize'])('%s/batch takes only an array, and answers it alike', async (path) => {
  const batch = [{ query: '{a}' }, { query: '{' }];
  expect((await service.post(`${path}/batch`, batch)).json).toEqual((await service.post(path, batch)).json);
  expectProblem(await service.post(`${path}/batch`, batch[0]), 400, 'InvalidRequest', 'JSON array');
});

test('a batch has 0 to 1,000 items', async () => {
  expect((await service.post('/signature', [])).json).toEqual([]);
  expect((await service.post('/signature', Array(1000).fill({ query: '{a}' }))).json).toHaveLength(1000);
  expectProblem(
    await service.post('/signature', Array(1001).fill({ query: '{a}' })),
    422,
    'LimitExceeded',
    '1000 items',
  );
});

test("URL parameters apply unless the body's value is not null", async () => {
  const normalized = async (body: unknown) =>
    (await service.post('/normalize?operationName=A&algorithm=merged', body)).json.normalized;
  expect(await normalized(TWO)).toBe('query{a}');
  expect(await normalized({ query: TWO, operationName: null, algorithm: null })).toBe('query{a}');
  expect(await normalized({ query: TWO, algorithm: 'structural' })).toBe('query{a a}');
  expect(await normalized({ query: TWO, operationName: 'B' })).toBe('mutation{b}');
  expect((await service.post('/normalize?operationName=B', [{ query: TWO }])).json[0].normalized).toBe('mutation{b}');
});

test.each([
  ['text/plain', true],
  ['Text/Plain; charset=utf-8', true],
  ['text/plain, */*', true],
  ['application/json;q=0.5, text/*', true],
  ['*/*', false],
  ['application/json, text/plain, */*', false],
  ['text/plain;q=0', false],
  ['text/html', false],
])('Accept: %s', async (accept, isBare) => {
  expect((await service.post('/signature', '{a}', { accept })).text === `${signature('{a}')}\n`).toBe(isBare);
  expect((await service.post('/normalize', '{a}', { accept })).text === 'query{a}\n').toBe(isBare);
});

test('batches and problems are JSON whatever is accepted', async () => {
  expect((await service.post('/signature', [{ query: '{a}' }], { accept: 'text/plain' })).json).toHaveLength(1);
  expectProblem(await service.post('/signature', '{', { accept: 'text/plain' }), 400, 'SyntaxError');
});

test.each([
  [{ document: 123 }, 400, 'InvalidRequest', '"document" must be a string'],
  [{ query: ['{a}'] }, 400, 'InvalidRequest', '"query" must be a string'],
  [{ document: null }, 400, 'InvalidRequest', 'no document'],
  [{ document: '{a}', query: '{a}' }, 400, 'InvalidRequest', 'only one'],
  [{ document: '{a}', operationName: false }, 400, 'InvalidRequest', '"operationName" must be'],
  [{ document: '{a}', algorithm: 'md5' }, 400, 'InvalidRequest', 'structural, merged, bluejay, apollo'],
  [{ document: '' }, 422, 'NoOperations', 'no operation'],
  [{ extensions: { persistedQuery: { version: 1, sha256Hash: 'ab' } } }, 422, 'PersistedQueryOnly', 'send its text'],
  [{ query: '', documentId: 'ab' }, 422, 'PersistedQueryOnly', ''],
  [{ query: null, doc_id: 12 }, 422, 'PersistedQueryOnly', ''],
  [{ document: 'type Query { a: Int }' }, 400, 'NotExecutable', 'Send only operations'],
])('%j is %i %s', async (body, status, code, detail) => {
  expectProblem(await service.post('/signature', body), status, code, detail);
});

test('problems carry locations and operations', async () => {
  expect((await service.post('/signature', '{\n  a(')).json.locations).toEqual([{ line: 2, column: 5 }]);
  expect((await service.post('/signature', TWO)).json).toMatchObject({
    code: 'AmbiguousOperation',
    operations: ['A', 'B'],
  });
  expect((await service.post('/signature?operationName=C', TWO)).json).toMatchObject({
    code: 'OperationNotFound',
    operations: ['A', 'B'],
  });
});

test("Fastify's refusals are problems too", async () => {
  expectProblem(await service.request('GET', '/nowhere'), 404, 'NotFound');
  expectProblem(await service.request('GET', '/docs/static/nothing.js'), 404, 'NotFound');
  expectProblem(await service.post('/%zz', '{', JSON_HEADERS), 400, 'InvalidRequest', 'escape');
  expectProblem(await service.post('/signature?algorithm=merged&algorithm=apollo', '{a}'), 400, 'InvalidRequest');
  for (const [method, path, allow] of [
    ['GET', '/signature?query=a', 'POST'],
    ['PROPFIND', '/normalize', 'POST'],
    ['POST', '/healthz', 'GET, HEAD'],
  ]) {
    const reply = await service.request(method, path);
    expectProblem(reply, 405, 'MethodNotAllowed');
    expect(reply.headers.allow).toBe(allow);
  }
});

test("Node's refusals are problems too", async () => {
  expectProblem(await service.post('/signature', '{a}', { cookie: 'a'.repeat(99_000) }), 431, 'HeadersTooLarge');
  const { closed } = await rawClient(service.url, 'not http\r\n\r\n');
  expect(await closed).toMatch(/^HTTP\/1.1 400 .*application\/problem\+json.*"code":"InvalidRequest"/s);
});

test.each(['/healthz', '/readyz'])('%s is 200', async (path) => {
  expect(await service.request('GET', path)).toMatchObject({ status: 200, json: { status: 'ok' } });
});

describe('with other settings', () => {
  const other = useService({ DEFAULT_ALGORITHM: 'merged', MAX_SELECTIONS: '5' });
  const outcomes = async (documents: string[]) =>
    (
      await other.post(
        '/signature',
        documents.map((query) => ({ query })),
      )
    ).json.map((item: Record<string, string>) => item.detail ?? 'ok');

  test('the default algorithm and the selection limit apply', async () => {
    expect((await other.post('/normalize', '{a a a a a}')).json).toMatchObject({
      algorithm: 'merged',
      normalized: 'query{a}',
    });
    expectProblem(await other.post('/normalize', '{a a a a a a}'), 422, 'LimitExceeded', '5 selections');
  });

  test('a batch may use four times the limit, cached or not, and refused items pay too', async () => {
    const pastBudget = expect.stringContaining('batch exceeds the limit of 20 selections');
    for (const _ of ['fresh', 'cached']) {
      expect(await outcomes([...Array(4).fill('{a b c d e}'), '{a}'])).toEqual([...Array(4).fill('ok'), pastBudget]);
    }
    expect((await outcomes([...Array(3).fill('{a b c d e f}'), '{a b c d e}', '{a}'])).slice(3)).toEqual([
      'ok',
      pastBudget,
    ]);
  });
});

test.each([
  ['structural', `{${'...F '.repeat(40)}} fragment F on T{${'a'.repeat(100_000)}}`, '16777216 bytes'],
  ['apollo', `{${'a '.repeat(14_998)}}`, '60000 tokens'],
])('a %s batch may use four times the other limits too', async (algorithm, query, limit) => {
  const { json } = await service.post('/signature', Array(5).fill({ query, algorithm }));
  expect(json.map((item: Record<string, string>) => item.detail)).toEqual([
    ...Array(4),
    expect.stringContaining(limit),
  ]);
});

import { expect, test } from 'vitest';
import { toLines } from '../support/cli.js';
import { digest } from '../support/logs.js';

test('a line or a batch item that failed is unaccounted, unless no server could run it', async () => {
  const log = toLines([
    { documentId: 'unknown' },
    { body: [{ query: '{ a }' }, { documentId: 'other' }, { query: '{' }] },
    { graphql_signature: '-', graphql_signature_error: 'Overloaded' },
  ]);
  const { total, unaccounted, unaccountedBy, invalidBy } = await digest(log);
  expect({ total, unaccounted, unaccountedBy, invalidBy }).toEqual({
    total: 1,
    unaccounted: 3,
    unaccountedBy: { PersistedQueryOnly: 2, Overloaded: 1 },
    invalidBy: { SyntaxError: 1 },
  });
});

test('a line that could not be read is unaccounted, unless it plainly holds no request', async () => {
  const cut = '{"query":"{ b \n';
  const { total, unaccounted, unaccountedBy } = await digest(
    toLines([{ query: '{ a }' }, { msg: 'Started' }]) + cut.repeat(2),
  );
  expect({ total, unaccounted, unaccountedBy }).toEqual({
    total: 1,
    unaccounted: 2,
    unaccountedBy: { DamagedRecord: 2 },
  });
});

test('a request with no body stays unaccounted when --field names the URL, whatever its method is called', async () => {
  const log = toLines([{ u: '/graphql?query={a}' }, { u: '/graphql', verb: 'POST' }, { u: '/health' }]);
  expect(await digest(log, 1000, { paths: { request: 'u' } })).toMatchObject({
    total: 1,
    unaccountedBy: { BodyNotLogged: 1 },
  });
});

test('a POST with no body is unaccounted on any path that an operation went to, before or after it', async () => {
  const post = (url: string, status = 200) => ({ method: 'POST', url, status });
  const log = toLines([
    post('/query'),
    { method: 'GET', url: 'https://shop.test/query?query={a}', status: 200 },
    post('/query?v=2'),
    post('/query', 405),
    { method: 'GET', url: '/login?query={b}', status: 404 },
    post('/login'),
    post('/upload'),
  ]);
  const accessLine = '10.0.0.1 - - [01/Jan/2026:00:00:00 +0000] "POST /query HTTP/1.1" 200 5\n';
  const { total, unaccountedBy } = await digest(log + accessLine);
  expect({ total, unaccountedBy }).toEqual({ total: 2, unaccountedBy: { BodyNotLogged: 3 } });
});

test('a line with no body is not unaccounted if another line of its request has the text', async () => {
  const line = { request_id: 'a1b2c3d4e5f6', method: 'POST', url: '/query' };
  const log = toLines([
    { ...line, query: '{ a }' },
    { ...line, status: 200 },
  ]);
  expect(await digest(log)).toMatchObject({ total: 1, unaccounted: 0 });
});

test('a batch that a record has twice counts once, but an item that a batch has twice counts twice', async () => {
  const batch = [{ query: '{ a }' }, { query: '{ a }' }];
  expect((await digest(toLines([{ status: 200, sent: batch, parsed: { items: batch } }]))).total).toBe(2);
});

test.for([
  { log: 'only failures have a status', others: [{}, {}, {}], outcomes: 4 },
  { log: 'some successes have one too', others: [{ status: 200 }, {}, {}], outcomes: 2 },
])('if $log, one failure is a share of $outcomes', async ({ others, outcomes }) => {
  const log = toLines([{ status: 500 }, ...others].map((line) => ({ query: '{ a }', ...line })));
  expect((await digest(log)).operations).toMatchObject([{ count: 4, failures: 1, outcomes }]);
});

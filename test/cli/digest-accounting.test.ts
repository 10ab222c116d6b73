import { expect, test } from 'vitest';
import { cli, toLines } from '../support/cli.js';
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

test('the summary names the POSTs with no body that went to a learned endpoint, and counts each line once', async () => {
  const post = (url: string, status = 200) => ({ method: 'POST', url, status });
  const joined = { request_id: 'a1b2c3d4e5f6', ...post('/query') };
  const log = toLines([
    post('/query'),
    post('/login'),
    { ...joined, status: undefined, query: '{ a }' },
    joined,
    post('/query'),
    post('/query', 405),
  ]);
  const { err } = await cli(['digest'], log);
  expect(err).toContain('1 line signed, 0 failed, 5 passed over.');
  expect(err).toMatch(/2 passed over: .* logged without their text.*first at line 1/);
  expect(err).toContain('2 passed over: no GraphQL request (first at line 2)');
});

const span = (name: string, attributes: object) => ({
  traceId: '0af7651916cd43dd8448eb211c80319c',
  startTime: '2026-01-01T00:00:00Z',
  endTime: '2026-01-01T00:00:01Z',
  name,
  attributes,
});
const postSpan = (path: string) => span('POST', { 'http.request.method': 'POST', 'url.path': path });

test('a span of a POST to another path does not stand in for the document that its trace lacks', async () => {
  const spans = [postSpan('/graphql'), postSpan('/charge')];
  for (const log of [spans, [...spans].reverse()])
    expect((await digest(toLines(log))).unaccountedBy).toEqual({ BodyNotLogged: 1 });
});

test('the HTTP span of a learned endpoint is not unaccounted if its trace has the document', async () => {
  const spans = [postSpan('/query'), span('query A', { 'graphql.document': 'query A { a }' })];
  const other = { method: 'POST', url: '/query', query: '{ b }' };
  for (const log of [spans, [...spans].reverse()])
    expect(await digest(toLines([other, ...log]))).toMatchObject({ total: 2, unaccounted: 0 });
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

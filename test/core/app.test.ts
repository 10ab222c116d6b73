// The core with no feature. This file imports nothing else from src/.

import { pino } from 'pino';
import { afterAll, expect, test } from 'vitest';
import { createCoreApp } from '../../src/core/app.js';

const SETTINGS = {
  defaultAlgorithm: 'structural',
  maxBodyBytes: 1e6,
  maxSelections: 1000,
  cacheMaxBytes: 1e6,
  requestTimeoutMs: 10_000,
  keepAliveMs: 1000,
  maxConnections: 0,
} as const;
const DOCUMENT = 'query Me { user(id: 7) { name } }';
const SIGNATURE = '63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74';

const app = createCoreApp(SETTINGS, pino({ level: 'silent' }));
const url = await app.listen({ host: '127.0.0.1', port: 0 });
const post = async (path: string, body: object) =>
  (await fetch(url + path, { method: 'POST', body: JSON.stringify(body) })).json();
afterAll(() => app.close());

test('signs on both threads, and its metrics show the cache', async () => {
  expect(await post('/signature', { query: DOCUMENT })).toMatchObject({ signature: SIGNATURE });
  expect(await post('/normalize', { query: DOCUMENT })).toMatchObject({ normalized: 'query{user(id:){name}}' });
  expect(await post('/signature', { query: DOCUMENT.padEnd(100_000) })).toMatchObject({ signature: SIGNATURE });
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'graphql_signature_cache_hits_total 1',
      'graphql_signature_cache_misses_total 2',
      'graphql_signature_lane_requests_total{lane="worker"} 1',
      'graphql_signature_requests_total{route="/signature",status="200"} 2',
    ]),
  );
});

test.each([
  ['OperationNotFound', { query: DOCUMENT, operationName: 'Other' }],
  ['AmbiguousOperation', { query: 'query A { a } query B { b }' }],
  ['NoOperations', { query: 'fragment F on T { a }' }],
  ['PersistedQueryOnly', { documentId: 'ab12' }],
])('gives the error %s', async (code, body) => {
  expect(await post('/signature', body)).toMatchObject({ code, status: 422 });
});

test("has none of the features' routes", async () => {
  expect(await post('/gateway/headers', { query: DOCUMENT })).toMatchObject({ code: 'NotFound' });
});

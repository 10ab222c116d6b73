import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ALGORITHM_NAMES } from '../../src/normalizer/algorithms/index.js';
import {
  BODY_LIMIT,
  HOSTILE_BODIES,
  HOSTILE_DOCUMENTS,
  hostileBatch,
  times,
  WIDE_DOCUMENTS,
} from '../support/hostile.js';
import { MAIN, metric, type Running, startServer, until } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { rawClient, rawPost, send } from '../support/service.js';

// These tests check the outcomes, and that the service survives. `npm run load:hostile` measures the times.

let server: Running;
beforeAll(async () => {
  server = await startServer({ SCHEMA_PATH: LIBRARY_PATH }, [process.execPath, '--max-old-space-size=256', MAIN]);
});
afterAll(async () => expect(await server.stop()).toBe(0));

const outcomeOf = (item: { code?: string }) => item.code ?? 'result';
/** A short document whose normalized text is 4 MB. */
const LOUD = `{${times(200, () => '...F')}} fragment F on T{${'a'.repeat(20_000)}}`;

describe.each(HOSTILE_DOCUMENTS)('$name', (kind) => {
  test('alone and in a batch, under every algorithm', async () => {
    const [document, batch] = [kind.build(BODY_LIMIT), hostileBatch(kind, 5)];
    for (const algorithm of ALGORITHM_NAMES) {
      const expected = algorithm.startsWith('apollo') && WIDE_DOCUMENTS.includes(kind) ? 'LimitExceeded' : kind.outcome;
      const path = `/signature?algorithm=${algorithm}`;
      expect(outcomeOf((await send(server.url, path, document)).json), algorithm).toBe(expected);
      const { status, json } = await send(server.url, path, batch);
      expect([status, json.length]).toEqual([200, 5]);
      expect([expected, 'LimitExceeded']).toContain(outcomeOf(json[4]));
    }
  });
});

test.each(HOSTILE_BODIES)('$name', async ({ path, build, encoding = '', status }) => {
  expect((await send(server.url, path, build(), { headers: { 'content-encoding': encoding } })).status).toBe(status);
});

test('a flood of large distinct documents of one length stays within the cache', async () => {
  for (let index = 100; index < 260; index++) {
    const { json } = await send(server.url, '/normalize', `${'#€'.padEnd(1e6)}\n{a${index}}`);
    expect(json.normalized).toBe(`query{a${index}}`);
  }
  expect(await metric(server.url, 'graphql_signature_cache_bytes')).toBeLessThanOrEqual(64 * 1024 * 1024);
});

test.each([
  ['JSON', (index: number) => JSON.stringify({ query: `{aDocumentOfSomeLength${index}}`, variables: 'x'.repeat(2e6) })],
  ['a form', (index: number) => `query={anotherDocumentOfSomeLength${index}}&variables=${'x'.repeat(2e6)}`],
])('the cache does not keep %s alive with its document, or the heap would fill', async (_, body) => {
  for (let index = 0; index < 200; index++)
    expect((await send(server.url, '/signature', body(index))).status).toBe(200);
});

test('many clients at once, each asking for 16 MB', async () => {
  const batch = (client: number) => [0, 1, 2, 3].map((item) => ({ query: `${LOUD} # ${client} ${item}` }));
  const sizes = Array.from({ length: 24 }, async (_, client) => {
    const response = await fetch(`${server.url}/normalize`, { method: 'POST', body: JSON.stringify(batch(client)) });
    return (await response.arrayBuffer()).byteLength > 16e6;
  });
  // A reader that falls behind may be dropped, but the service goes on.
  expect(await Promise.allSettled(sizes)).toContainEqual({ status: 'fulfilled', value: true });
  expect((await send(server.url, '/signature', '{a}')).status).toBe(200);
});

test('pipelined requests are not worked on while their replies go unread', async () => {
  const answered = () => metric(server.url, 'graphql_signature_requests_total{route="/normalize",status="200"}');
  const before = await answered();
  const { socket } = await rawClient(server.url);
  socket.pause().write(rawPost('/normalize', LOUD).repeat(100));
  for (let turn = 0; turn < 20; turn++) await send(server.url, '/signature', '{a}');
  expect((await answered()) - before).toBeLessThan(10);
  socket.destroy();
});

test('a worker that runs out of heap fails one request, and is replaced', async () => {
  const small = await startServer({ MAX_BODY_BYTES: '30000000' }, [process.execPath, '--max-old-space-size=64', MAIN]);
  const { status, json } = await send(small.url, '/signature', `{a} ${'fragment F on T{a}'.repeat(1e6)}`);
  expect([status, json.code]).toEqual([500, 'InternalError']);
  expect((await send(small.url, '/signature', '{a}'.padEnd(1e5))).status).toBe(200);
  expect(await metric(small.url, 'graphql_signature_worker_restarts_total')).toBe(1);
  expect(await small.stop()).toBe(0);
});

test('shutdown lets the worker finish all that waits for it', async () => {
  const leaving = await startServer({ SHUTDOWN_TIMEOUT_MS: '100000' });
  const body = (index: number) => `{a${index}${'@b'.repeat(900_000)}}`;
  const replies = Array.from({ length: 12 }, (_, index) =>
    send(leaving.url, '/signature', body(index), { agent: false }),
  );
  await until('a queue', async () => (await metric(leaving.url, 'graphql_signature_queue_requests')) > 3);
  expect(await leaving.stop()).toBe(0);
  expect((await Promise.all(replies)).map(({ status }) => status)).toEqual(Array(12).fill(200));
});

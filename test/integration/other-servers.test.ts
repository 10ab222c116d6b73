// What the files of `examples/clients` do beyond the checks of `servers.test.ts`.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createClient as createEventClient } from 'graphql-sse';
import { createClient as createSocketClient } from 'graphql-ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { signature } from '../../src/index.js';
import { until } from '../support/process.js';
import { send, startService } from '../support/service.js';
import { GQLGEN, GRAPHQL_JAVA, STRAWBERRY } from './support/other-servers.js';

/** Stands before the service. With a `fault`, it answers with that status or hangs, and passes nothing on. */
async function startFaultyProxy(serviceUrl: string) {
  const server = createServer(async (request, response) => {
    const { url: path = '', headers } = request;
    const body = Buffer.concat(await request.toArray().catch(() => []));
    proxy.requests.push({ path, body: body.toString() });
    if (proxy.fault === 'hang') return;
    const { status, text } = proxy.fault
      ? { status: proxy.fault, text: '{}' }
      : await send(serviceUrl, path, body, { headers });
    response.writeHead(status, { 'content-type': 'application/json' }).end(text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    fault: undefined as number | 'hang' | undefined,
    requests: [] as { path: string; body: string }[],
    bodiesTo: (path: string) => proxy.requests.filter((request) => request.path === path).map(({ body }) => body),
  };
  return proxy;
}

async function setUp({ start }: typeof GQLGEN) {
  const service = await startService();
  const proxy = await startFaultyProxy(service.url);
  const server = await start(proxy.url);
  onTestFinished(async () => void (await server.stop()));
  return {
    proxy,
    server,
    ask: async (body: object) => (await send(server.endpoint, '/graphql', body)).json,
    totals: () => service.get('/operations/report'),
    entryOf: (query: string) => service.get(`/operations/${signature(query)}`),
    reported: (count: number) => until('the reports', async () => (await service.get('/operations')).total >= count),
    logged: (words: string) => server.output().split(words).length - 1,
  };
}

const persisted = (query: string) => ({
  persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
});

describe.each([STRAWBERRY, GQLGEN, GRAPHQL_JAVA])('$name', (kind) => {
  test('the span gets the signature, which is cached, and the rest is sent at shutdown', async () => {
    const { ask, proxy, server, entryOf } = await setUp(kind);
    const query = '{ spanAttribute }';
    for (let count = 0; count < 3; count++) {
      expect(await ask({ query })).toEqual({ data: { spanAttribute: signature(query) } });
    }
    await server.stop();
    expect(proxy.bodiesTo('/signature')).toHaveLength(1);
    expect(await entryOf(query)).toMatchObject({ count: 3 });
  });

  test('a 503 is retried and logged once, and then signatures come back', async () => {
    const { ask, proxy, entryOf, reported, logged } = await setUp(kind);
    const query = '{ signature }';
    proxy.fault = 503;
    expect(await ask({ query })).toEqual({ data: { signature: null } });
    await until('a retry', () => proxy.bodiesTo('/outcomes').length >= 2);
    proxy.fault = undefined;
    await reported(1);
    expect(await entryOf(query)).toMatchObject({ count: 1 });
    await until('a signature', async () => (await ask({ query })).data.signature === signature(query));
    expect(logged('is unavailable')).toBe(1);
  });

  test('a 503 is retried at shutdown too', async () => {
    const { ask, proxy, server, entryOf } = await setUp(kind);
    proxy.fault = 503;
    await ask({ query: '{ hello }' });
    await until('a first try', () => proxy.bodiesTo('/outcomes').length > 0);
    const tries = proxy.bodiesTo('/outcomes').length;
    const stopped = server.stop();
    await until('two more tries', () => proxy.bodiesTo('/outcomes').length >= tries + 2);
    proxy.fault = undefined;
    await stopped;
    expect(await entryOf('{ hello }')).toMatchObject({ count: 1 });
  });

  test('only one request waits for a service that hangs, which does not prevent shutdown', async () => {
    const { ask, proxy, server } = await setUp(kind);
    proxy.fault = 'hang';
    for (const name of 'abcde') {
      expect(await ask({ query: `{ hello(name: "${name}") }` })).toEqual({ data: { hello: `hi ${name}` } });
    }
    await until('a report', () => proxy.bodiesTo('/outcomes').length > 0);
    expect(proxy.bodiesTo('/signature')).toHaveLength(1);
    await server.stop();
  });

  test('a full queue drops reports, which count as unaccounted, and is sent in small bodies', async () => {
    const { ask, proxy, server, totals } = await setUp(kind);
    // The queue's 8 MB hold 88 of these.
    const query = `{ hello(name: "${'x'.repeat(90_000)}") __typename }`;
    proxy.fault = 503;
    for (let count = 0; count < 100; count++) await ask({ query });
    proxy.fault = undefined;
    await until('the reports', async () => (await totals()).total >= 88);
    await server.stop();
    expect(await totals()).toMatchObject({ total: 88, unaccounted: 12 });
    expect(Math.max(...proxy.bodiesTo('/outcomes').map((body) => body.length))).toBeLessThan(200_000);
  });

  test('a refused batch is not retried, is logged once, and counts as unaccounted', async () => {
    const { ask, proxy, totals, logged } = await setUp(kind);
    await ask({ query: '{' });
    await until("the syntax error's warning", () => logged('NotSigned'));
    proxy.fault = 413;
    await ask({ query: '{ hello }' });
    await until('two refusals', () => proxy.bodiesTo('/outcomes').length >= 3);
    proxy.fault = undefined;
    await until('the count', async () => (await totals()).unaccounted > 0);
    expect(await totals()).toMatchObject({ total: 0, unaccounted: 1 });
    expect(logged('Refused')).toBe(1);
  });

  test("a persisted query's handshake does not count, and its id alone does", async () => {
    const { ask, server, totals, entryOf } = await setUp(kind);
    const query = 'query Me { ...Mine } fragment Mine on Query { signature }';
    const extensions = persisted(query);
    expect(await ask({ extensions })).toMatchObject({ errors: [{ message: 'PersistedQueryNotFound' }] });
    expect(await ask({ query, extensions })).toEqual({ data: { signature: signature(query) } });
    expect(await ask({ extensions })).toEqual({ data: { signature: signature(query) } });
    await server.stop();
    const { total, invalid = 0, unaccounted = 0 } = await totals();
    expect({ total, invalid, unaccounted }).toEqual({ total: 2, invalid: 0, unaccounted: 0 });
    expect(await entryOf(query)).toMatchObject({ count: 2, failures: 0 });
  });

  test('a persisted query that fails validation is never missed', async () => {
    const { ask, server, totals, entryOf } = await setUp(kind);
    const query = '{ removed }';
    await ask({ query, extensions: persisted(query) });
    await ask({ extensions: persisted(query) });
    await server.stop();
    // graphql-java does not show the document of a cached failure.
    const lost = kind === GRAPHQL_JAVA ? 1 : 0;
    expect(await entryOf(query)).toMatchObject({ count: 2 - lost, failures: 2 - lost });
    expect((await totals()).unaccounted ?? 0).toBe(lost);
  });

  test('a missing variable is a failure, and an unknown operation name is invalid', async () => {
    const { ask, server, totals, entryOf } = await setUp(kind);
    const query = 'query Greet($name: String!) { hello(name: $name) }';
    await ask({ query });
    await ask({ query, operationName: 'Other', variables: { name: 'you' } });
    await server.stop();
    expect(await entryOf(query)).toMatchObject({ count: 1, failures: 1 });
    expect(await totals()).toMatchObject({ invalid: 1, unaccounted: 0 });
  });

  test('a subscription counts once, while it is still open, with no duration', async () => {
    const { proxy, server, entryOf, reported } = await setUp(kind);
    const query = 'subscription { count }';
    const client =
      kind === GRAPHQL_JAVA
        ? createEventClient({ url: server.endpoint, retryAttempts: 0 })
        : createSocketClient({ url: server.endpoint.replace('http', 'ws'), webSocketImpl: WebSocket });
    const results = client.iterate({ query });
    for (const count of [1, 2, 3]) expect((await results.next()).value).toEqual({ data: { count } });
    await reported(1);
    await results.return?.();
    await client.dispose();
    await server.stop();
    expect(await entryOf(query)).toMatchObject({ count: 1, failures: 0 });
    expect(proxy.bodiesTo('/outcomes').join('')).not.toContain('duration_ms');
  });
});

describe.each([STRAWBERRY, GQLGEN])('$name', (kind) => {
  const named = { 'graphql-client-name': 'web', 'graphql-client-version': '2' };

  test.each([
    [named, 'web'],
    [{ headers: named }, 'web'],
    [{ 'graphql-client-name': 7, headers: 'none' }, undefined],
  ])("a WebSocket's first message %j names the client %s", async (connectionParams, name) => {
    const { proxy, server, reported } = await setUp(kind);
    const url = server.endpoint.replace('http', 'ws');
    const client = createSocketClient({ url, webSocketImpl: WebSocket, connectionParams });
    const results = client.iterate({ query: 'subscription { count }' });
    await results.next();
    await reported(1);
    await client.dispose();
    const { client_name, client_version } = JSON.parse(proxy.bodiesTo('/outcomes')[0] ?? '');
    expect([client_name, client_version]).toEqual([name, name && '2']);
  });
});

test("Strawberry's synchronous execution", async () => {
  const { server, entryOf } = await setUp(STRAWBERRY);
  const query = '{ signature broken }';
  const reply = await fetch(new URL(`/sync?${new URLSearchParams({ query })}`, server.endpoint));
  expect(await reply.json()).toEqual({ data: { signature: signature(query), broken: null } });
  await server.stop();
  expect(await entryOf(query)).toMatchObject({ count: 1, failures: 1 });
});

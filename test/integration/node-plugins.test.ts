// What the Node plugins do beyond the checks of `servers.test.ts`. Stopping a server sends its reports.

import type { ApolloServerPlugin } from '@apollo/server';
import responseCachePlugin from '@apollo/server-plugin-response-cache';
import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import fastify from 'fastify';
import { createClient } from 'graphql-ws';
import { type Plugin, useExecutionCancellation } from 'graphql-yoga';
import mercurius from 'mercurius';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { signature } from '../../src/index.js';
import signatures from '../../src/plugins/mercurius.js';
import { byHash, registering } from '../support/persisted.js';
import { until } from '../support/process.js';
import { send, startService } from '../support/service.js';
import { hostGraphql, hostSchema, NODE_HOSTS, startApollo, startMercurius, startYoga } from './support/node-servers.js';
import { startRecordingProxy } from './support/recording-proxy.js';
import { type RunningServer, SCHEMA } from './support/servers.js';

const post = ({ endpoint }: RunningServer, body: unknown, accept = 'application/json') =>
  send(endpoint, '/graphql', body, { headers: { accept } });

async function setUp<Started extends RunningServer>(start: (options: { url: string }) => Promise<Started>) {
  const service = await startService();
  const server = await start({ url: service.url });
  async function stopAndRead() {
    await server.stop();
    const { unaccounted = 0, invalid = 0 } = await service.get('/operations/report');
    const { operations: entries, ...list } = await service.get('/operations');
    const bySummary = Object.fromEntries(entries.map((entry: { summary: string }) => [entry.summary, entry]));
    return { ...bySummary, total: list.total, unaccounted, invalid };
  }
  return { service, server, stopAndRead };
}

/** Runs operations side by side on one WebSocket, and gives the results or errors of each. */
async function overSocket({ endpoint }: RunningServer, ...payloads: { query: string; operationName?: string }[]) {
  const connectionParams = { 'graphql-client-name': 'ios' };
  const client = createClient({ url: endpoint.replace('http', 'ws'), webSocketImpl: WebSocket, connectionParams });
  const all = payloads.map(async (payload) => {
    const results: unknown[] = [];
    try {
      for await (const result of client.iterate(payload)) results.push(result);
    } catch (errors) {
      results.push({ errors });
    }
    return results;
  });
  return Promise.all(all).finally(() => client.dispose());
}

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

describe.each(NODE_HOSTS)('$name', ({ name, startWith }) => {
  test('with no url, resolvers get the signature of the chosen algorithm', async () => {
    const options = { algorithm: 'typed', schema: hostSchema() } as const;
    const server = await startWith(options);
    const query = '{ ... on Query { signature } }';
    expect((await post(server, { query })).json.data.signature).toBe(signature(query, { ...options, schema: SCHEMA }));
    await server.stop();
    expect(server.warnings).toEqual([]);
  });

  test("the active span gets the signature, or all of a batch's", async () => {
    const server = await startWith({});
    onTestFinished(async () => void (await server.stop()));
    exporter.reset();
    // This is what OpenTelemetry's instrumentation of node:http does.
    const { emit } = server.httpServer;
    vi.spyOn(server.httpServer, 'emit').mockImplementation((event, ...args) => {
      if (event !== 'request') return emit.call(server.httpServer, event, ...args);
      return trace.getTracer('test').startActiveSpan('POST', (span) => {
        args[1].on('finish', () => span.end());
        return emit.call(server.httpServer, event, ...args);
      });
    });
    await post(server, { query: '{ hello }' });
    await post(server, [{ query: '{ hello }' }, { query: '{ removed }' }]);
    await until('the spans', () => exporter.getFinishedSpans().length === 2);
    expect(exporter.getFinishedSpans().map(({ attributes }) => attributes)).toEqual([
      { 'graphql_signature.signature': signature('{ hello }') },
      { 'graphql_signature.signature': `${signature('{ hello }')},${signature('{ removed }')}` },
    ]);
  });

  test("a persisted query's handshake is not counted, and a request with only the hash is", async () => {
    const { server, stopAndRead } = await setUp(startWith);
    const query = '{ signature }';
    expect((await post(server, byHash(query))).json.errors).toMatchObject([{ message: 'PersistedQueryNotFound' }]);
    for (const body of [registering(query), byHash(query), byHash(query)])
      expect((await post(server, body)).json.data).toEqual({ signature: signature(query) });
    expect(await stopAndRead()).toMatchObject({
      signature: { count: 3, failures: 0 },
      total: 3,
      unaccounted: 0,
      invalid: 0,
    });
  });

  test('failures that the server has cached, and bad variables, are failures each time', async () => {
    const { server, stopAndRead } = await setUp(startWith);
    for (let count = 0; count < 3; count++) {
      await post(server, { query: '{ removed }' });
      await post(server, { query: `{ hello(${'a '.repeat(9000)}` });
      await post(server, { query: 'query ($name: String) { hello(name: $name) }', variables: { name: {} } });
    }
    expect(await stopAndRead()).toMatchObject({
      removed: { count: 3, failures: 3 },
      hello: { count: 3, failures: 3 },
      invalid: 3,
      unaccounted: 0,
    });
  });

  test('inside a WebSocket, a subscription counts once with no duration, and a query as usual', async () => {
    const { server, stopAndRead } = await setUp(startWith);
    const subscription = { query: 'query Q { slow } subscription S { signatures }', operationName: 'S' };
    const queries = ['{ signature }', '{ broken }', '{ removed }', '{ slow }'].map((query) => ({ query }));
    const [events, signed] = await overSocket(server, subscription, ...queries);
    expect({ events, signed }).toEqual({
      events: Array(3).fill({ data: { signatures: signature(subscription.query, subscription) } }),
      signed: [{ data: { signature: signature('{ signature }') } }],
    });
    const clients = [{ name: 'ios', count: 1 }];
    expect(await stopAndRead()).toMatchObject({
      signatures: { count: 1, timed: null, clients },
      signature: { count: 1, failures: 0, clients },
      broken: { count: 1, failures: 1 },
      removed: { count: 1, failures: 1 },
      slow: { count: 1, medianMs: expect.toSatisfy((ms) => ms > 200) },
      total: 5,
      unaccounted: 0,
    });
  });

  test('a subscription that cannot start is counted', async () => {
    const { server, stopAndRead } = await setUp(startWith);
    await overSocket(server, { query: 'subscription { refused }' });
    const outcome = name === 'Mercurius' ? {} : { failures: 1 };
    expect(await stopAndRead()).toMatchObject({ refused: { count: 1, timed: null, ...outcome }, total: 1 });
  });

  test('after an outage with one log line, the kept reports arrive and the dropped ones are unaccounted', async () => {
    const service = await startService();
    const proxy = await startRecordingProxy(() => service.url);
    onTestFinished(proxy.stop);
    const server = await startWith({ url: proxy.url });
    proxy.isDown = true;
    await post(server, { query: '{ hello }' });
    await until('the log line', () => server.warnings.length > 0);
    for (let count = 0; count < 25; count++)
      expect((await post(server, { query: `{ hello } #${count} ${'-'.repeat(900_000)}` })).status).toBe(200);
    proxy.isDown = false;
    await until('the reports', async () => (await service.get('/operations')).total === 19);
    await server.stop();
    expect((await service.get('/operations/report')).unaccountedBy).toEqual({ RecordsLost: 7 });
    expect(server.warnings).toEqual([expect.stringMatching(/^graphql-signature at 127.*sent again/)]);
  });
});

describe('Apollo Server', () => {
  const withPlugin = (plugin: ApolloServerPlugin) => setUp((options) => startApollo(options, { plugins: [plugin] }));

  test('a response from the cache is counted', async () => {
    const cacheAll: ApolloServerPlugin = {
      requestDidStart: async ({ overallCachePolicy }) => ({
        executionDidStart: async () => ({ executionDidEnd: async () => overallCachePolicy.replace({ maxAge: 60 }) }),
      }),
    };
    const plugins = [cacheAll, responseCachePlugin()];
    const { server, stopAndRead } = await setUp((options) => startApollo(options, { plugins }));
    await post(server, { query: '{ hello }' });
    expect((await post(server, { query: '{ hello }' })).headers.age).toBeDefined();
    expect(await stopAndRead()).toMatchObject({ hello: { count: 2, failures: 0 } });
  });

  test.each(['didResolveOperation', 'executionDidStart'])('a plugin that throws in %s is a failure', async (hook) => {
    const { server, stopAndRead } = await withPlugin({
      requestDidStart: async () => ({ [hook]: () => Promise.reject(new Error('No')) }),
    });
    expect((await post(server, { query: '{ hello }' })).status).toBe(500);
    expect(await stopAndRead()).toMatchObject({ hello: { count: 1, failures: 1 } });
  });

  // Apollo Server delivers incrementally only with an alpha of graphql 17, so a plugin stands in for that executor.
  test('an error in a later part is a failure', async () => {
    async function* later() {
      yield { hasNext: false, incremental: [{ path: [], data: null, errors: [{ message: 'Late' }] }] };
    }
    const { server, stopAndRead } = await withPlugin({
      requestDidStart: async () => ({
        responseForOperation: async ({ response: { http } }) => ({
          http,
          body: { kind: 'incremental', initialResult: { data: {}, hasNext: true }, subsequentResults: later() },
        }),
      }),
    });
    expect((await post(server, { query: '{ hello }' }, 'multipart/mixed; incrementalSpec=v0.2')).text).toContain(
      'Late',
    );
    expect(await stopAndRead()).toMatchObject({ hello: { count: 1, failures: 1 } });
  });
});

describe('Yoga', () => {
  const withPlugin = (plugin: Plugin) => setUp((options) => startYoga(options, [plugin]));

  test('a response from the cache is counted, even for a persisted query', async () => {
    const { server, stopAndRead } = await withPlugin(
      useResponseCache({ session: () => null, includeExtensionMetadata: true }),
    );
    await post(server, registering('{ hello }'));
    expect((await post(server, byHash('{ hello }'))).json.extensions).toMatchObject({ responseCache: { hit: true } });
    expect(await stopAndRead()).toMatchObject({ hello: { count: 2, failures: 0 }, total: 2 });
  });

  test('@defer counts once, with the time and the errors of its last part', async () => {
    const { server, stopAndRead } = await withPlugin(useDeferStream());
    const query = '{ hello ... @defer { slow broken } }';
    expect((await post(server, { query }, 'multipart/mixed')).text).toContain('"hasNext":false');
    expect(await overSocket(server, { query })).toMatchObject([[{ hasNext: true }, { hasNext: false }]]);
    const { total, unaccounted, invalid, ...entries } = await stopAndRead();
    expect(Object.values(entries)).toMatchObject([
      { count: 2, failures: 2, medianMs: expect.toSatisfy((ms) => ms > 200) },
    ]);
  });

  test('a subscription over server-sent events counts once', async () => {
    const { server, stopAndRead } = await setUp(startYoga);
    const query = 'subscription { signatures }';
    expect((await post(server, { query }, 'text/event-stream')).text).toContain(signature(query));
    expect(await stopAndRead()).toMatchObject({ signatures: { count: 1, failures: 0, timed: null }, total: 1 });
  });

  test('a persisted operation that is stored parsed is signed from its nodes', async () => {
    const { server, stopAndRead } = await withPlugin({
      onParse: ({ setParsedDocument }) => setParsedDocument(hostGraphql.parse('{ signature }')),
    });
    expect((await post(server, { query: '__PERSISTED__' })).json.data.signature).toBe(signature('{ signature }'));
    expect(await stopAndRead()).toMatchObject({ signature: { count: 1 }, total: 1, unaccounted: 0 });
  });

  test('a context that cannot be built is a failure', async () => {
    const { server, stopAndRead } = await withPlugin({ onContextBuilding: () => Promise.reject(new Error('No')) });
    await post(server, { query: '{ hello }' });
    expect(await stopAndRead()).toMatchObject({ hello: { count: 1, failures: 1 } });
  });

  test('an operation that is cancelled because its client left is counted', async () => {
    const aborter = new AbortController();
    const plugins = [useExecutionCancellation(), { onExecute: () => void setImmediate(() => aborter.abort()) }];
    const { service, server } = await setUp((options) => startYoga(options, plugins));
    onTestFinished(server.stop);
    const sent = send(server.endpoint, '/graphql', { query: '{ slow }' }, { signal: aborter.signal });
    await expect(sent).rejects.toThrow('aborted');
    await until('the report', async () => (await service.get('/operations')).total === 1);
  });
});

describe('Mercurius', () => {
  test('compiled queries, parsed documents and calls of app.graphql are counted', async () => {
    const { server, stopAndRead } = await setUp((options) => startMercurius(options, { jit: 1 }));
    const query = '{ signature }';
    const data = { signature: signature(query) };
    const parsed = hostGraphql.parse(query, { noLocation: true });
    for (const text of [query, query, query, JSON.stringify(parsed)])
      expect((await post(server, { query: text })).json.data).toEqual(data);
    expect(await server.app.graphql(parsed)).toEqual({ data });
    expect(await stopAndRead()).toMatchObject({ signature: { count: 5, failures: 0 }, unaccounted: 0 });
  });

  test('a subscription that cannot be told from another in its document is unaccounted', async () => {
    const { server, stopAndRead } = await setUp(startMercurius);
    await overSocket(server, { query: 'subscription A { signatures } subscription B { refused }', operationName: 'A' });
    expect(await stopAndRead()).toMatchObject({ total: 0, unaccounted: 1 });
  });

  test('it works from an inner scope, and the schema can still be replaced', async () => {
    const app = fastify().register(mercurius, { schema: 'type Query { old: Int }' });
    await app.register(async (inner) => void inner.register(signatures));
    onTestFinished(() => app.close());
    const schema = hostSchema();
    app.graphql.replaceSchema(schema);
    expect(app.graphql.schema).toBe(schema);
    const reply = await app.inject({ method: 'POST', url: '/graphql', body: { query: '{ signature }' } });
    expect(reply.json().data.signature).toBe(signature('{ signature }'));
  });

  test('it says so if Mercurius is missing', async () => {
    await expect(fastify().register(signatures).ready()).rejects.toThrow('after Mercurius');
  });
});

// One list of checks for every server that we have a plugin for. `support/servers.ts` has the contract.

import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { signature } from '../../src/index.js';
import { freePort, until } from '../support/process.js';
import { send, useService } from '../support/service.js';
import { NODE_SERVERS } from './support/node-servers.js';
import { OTHER_SERVERS } from './support/other-servers.js';
import { startRecordingProxy } from './support/recording-proxy.js';
import type { RunningServer } from './support/servers.js';

const post = ({ endpoint }: RunningServer, body: unknown, headers = {}) =>
  send(endpoint, new URL(endpoint).pathname, body, { headers: { accept: 'application/json', ...headers } });

describe.each([...NODE_SERVERS, ...OTHER_SERVERS])('$name', ({ start, hasBatches, signsInProcess }) => {
  const service = useService();
  let proxy: Awaited<ReturnType<typeof startRecordingProxy>>;
  let server: RunningServer;
  /** The operations that the checks have sent so far. */
  let sentCount = 0;
  beforeAll(async () => {
    proxy = await startRecordingProxy(() => service.url);
    server = await start(proxy.url);
  });
  afterAll(async () => {
    await server?.stop();
    proxy?.stop();
  });

  function ask(body: object, headers = {}) {
    sentCount += Array.isArray(body) ? body.length : 1;
    return post(server, body, headers);
  }

  /** Waits until all that was sent is reported. Each check uses operations of its own. */
  async function entryOf(query: string, operationName?: string) {
    await until('the reports', async () => (await service.get('/operations')).total >= sentCount);
    return service.get(`/operations/${signature(query, { operationName })}`);
  }

  test('resolvers see the signature of the chosen operation', async () => {
    const query = 'query Other { slow broken } query Chosen { signature }';
    const { json } = await ask({ query, operationName: 'Chosen' });
    expect(json.data).toEqual({ signature: signature(query, { operationName: 'Chosen' }) });
    expect(await entryOf(query, 'Chosen')).toMatchObject({ count: 1, failures: 0 });
  });

  test('a slow operation', async () => {
    expect((await ask({ query: '{ slow }' })).json.data).toEqual({ slow: 1 });
    const medianMs = expect.toSatisfy((ms) => ms > 200);
    expect(await entryOf('{ slow }')).toMatchObject({ count: 1, failures: 0, medianMs });
  });

  test('an error inside a 200', async () => {
    expect(await ask({ query: '{ broken }' })).toMatchObject({ status: 200, json: { errors: [{}] } });
    expect(await entryOf('{ broken }')).toMatchObject({ count: 1, failures: 1 });
  });

  test("a failed validation is that operation's failure", async () => {
    expect((await ask({ query: '{ removed }' })).json.errors).toHaveLength(1);
    expect(await entryOf('{ removed }')).toMatchObject({ count: 1, failures: 1 });
  });

  test('two clients, under all three header names', async () => {
    const query = '{ hello }';
    await ask({ query }, { 'apollographql-client-name': 'web', 'apollographql-client-version': '1' });
    await ask({ query }, { 'graphql-client-name': 'web', 'graphql-client-version': '1' });
    await ask({ query }, { 'x-graphql-client-name': 'ios', 'x-graphql-client-version': '2' });
    expect(await entryOf(query)).toMatchObject({
      count: 3,
      clients: [
        { name: 'web', version: '1', count: 2 },
        { name: 'ios', version: '2', count: 1 },
      ],
    });
  });

  test.runIf(hasBatches)("a batch's items each have their own signature and errors", async () => {
    const [good, bad] = ['{ hello signature }', '{ broken signature }'];
    expect((await ask([{ query: good }, { query: bad }])).json).toMatchObject([
      { data: { signature: signature(good) } },
      { data: { signature: signature(bad) } },
    ]);
    expect({ good: await entryOf(good), bad: await entryOf(bad) }).toMatchObject({
      good: { count: 1, failures: 0 },
      bad: { count: 1, failures: 1 },
    });
  });

  test('no variable is sent', async () => {
    const query = 'query Greet($name: String) { hello(name: $name) }';
    expect((await ask({ query, variables: { name: 'a-secret' } })).json.data).toEqual({ hello: 'hi a-secret' });
    expect(await entryOf(query)).toMatchObject({ count: 1 });
    expect(proxy.sent).toContain('Greet');
    expect(proxy.sent).not.toContain('a-secret');
  });

  test('a document that does not parse is invalid, and leaves nothing unaccounted', async () => {
    expect((await post(server, { query: '{ hello(' })).json.errors).toHaveLength(1);
    await until('the report', async () => (await service.get('/operations/report')).invalid > 0);
    const { invalid, unaccounted = 0 } = await service.get('/operations/report');
    expect({ invalid, unaccounted }).toEqual({ invalid: 1, unaccounted: 0 });
  });

  test('each request was counted once', async () => {
    await ask({ query: '{ __typename }' });
    await entryOf('{ __typename }');
    expect((await service.get('/operations')).total).toBe(sentCount);
  });

  test('with the service down, requests are answered and the server can stop', async () => {
    const alone = await start(`http://127.0.0.1:${await freePort()}`);
    onTestFinished(async () => void (await alone.stop()));
    const query = '{ hello(name: "you") signature }';
    for (let count = 0; count < 5; count++) {
      const { status, json } = await post(alone, { query });
      expect({ status, errors: json.errors, data: json.data }).toEqual({
        status: 200,
        data: { hello: 'hi you', signature: signsInProcess ? signature(query) : null },
      });
    }
  });
});

import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient as createEventClient } from 'graphql-sse';
import { createClient as createSocketClient } from 'graphql-ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { CLIENT_HEADERS } from '../../src/core/request/client.js';
import { signature } from '../../src/index.js';
import { cli } from '../support/cli.js';
import { GATEWAY_NAMES, startGateway } from '../support/gateways.js';
import { COSTLY } from '../support/hostile.js';
import { byHash, registering } from '../support/persisted.js';
import { freePort, metric, startServer, until } from '../support/process.js';
import { JSON_HEADERS, send } from '../support/service.js';
import { useStack } from './support/stack.js';

const query = 'query Greet($name: String) { hello(name: $name) }';
const NAMES = ['signature', 'operation-type', 'operation-name', 'signature-error'].map((name) => `x-graphql-${name}`);
const FORGED = Object.fromEntries(NAMES.map((name) => [name, 'forged']));
const SIGNED = [signature(query), 'query', 'Greet', '-'];
const failed = (code: string) => ['-', '-', '-', code];
const valuesOf = (headers: IncomingHttpHeaders = {}) => NAMES.map((name) => headers[name]);

describe.each(GATEWAY_NAMES)('%s', (name) => {
  const stack = useStack(name);
  const reported = () => valuesOf(stack.server.received.at(-1)?.headers);
  const post = (body: unknown) => send(stack.gateway.url, '/graphql', body, { headers: FORGED });
  const get = (parameters: Record<string, string>, body = '') =>
    send(stack.gateway.url, `/graphql?${new URLSearchParams(parameters)}`, body, {
      method: 'GET',
      headers: { ...JSON_HEADERS, ...FORGED },
    });
  const table = async (parameters = '') => (await fetch(`${stack.sidecar.url}/operations?${parameters}`)).json();
  const greet = async () => expect((await post({ query })).json).toEqual({ data: { hello: 'hi you' } });

  test('starts without a warning about the configuration', () => {
    expect(
      stack.gateway
        .output()
        .split('\n')
        .filter((line) => /graphql-signature|deprecated|not configured|\b(ERR|error)\b/.test(line)),
    ).toEqual([]);
  });

  test('other paths lose forged headers and never reach the sidecar, and a refused request is invalid', async () => {
    const headers = { ...FORGED, x_graphql_signature: 'forged' };
    await send(stack.gateway.url, '/index.php?id=1', '', { method: 'GET', headers });
    await send(stack.gateway.url, '/graphql.php', { id: 1 }, { headers });
    expect(stack.server.received.map(({ url }) => url)).toEqual(['/index.php?id=1', '/graphql.php']);
    for (const { rawHeaders } of stack.server.received) expect(String(rawHeaders)).not.toMatch(/forged|x-graphql/i);

    // The sidecar cannot tell what this id stands for, so only the status shows that nothing ran.
    const refused = await send(stack.gateway.url, '/graphql?id=1', '', {
      method: 'GET',
      headers: { accept: 'application/graphql-response+json' },
    });
    expect(refused.status).toBe(400);
    const report = async () => (await fetch(`${stack.sidecar.url}/operations/report`)).json();
    await expect
      .poll(report, { timeout: 55_000 })
      .toMatchObject({ unaccounted: 0, invalid: 1, invalidBy: { RefusedByServer: 1 } });
  });

  test.each(['/graphql/', '/GraphQL', '/graphql/Greet', '//graphql'])(
    '%s is signed, because some servers take it for the endpoint',
    async (path) => {
      await fetch(`${stack.gateway.url}${path}?${new URLSearchParams({ query })}`);
      expect(reported()).toEqual(SIGNED);
    },
  );

  test('a client that sends several pairs of headers has its outcomes in the row that counts it', async () => {
    const query = 'query Pairs { down other }';
    const [first, second, third] = CLIENT_HEADERS;
    const headers = { [first.version]: '1', [second.name]: 'web', [third.name]: 'library', [third.version]: '3' };
    await send(stack.gateway.url, '/graphql', { query }, { headers });
    const entry = async () => (await table('search=Pairs')).operations[0];
    await until('the record', async () => (await entry()).outcomes);
    expect((await entry()).clients).toMatchObject([{ name: 'web', version: null, count: 1, outcomes: 1 }]);
  });

  test.each([
    ['small', 100, SIGNED],
    ["larger than the gateway's buffer", 250_000, SIGNED],
    ['too large for the sidecar', 2_500_000, failed('BodyTooLarge')],
  ])('a POST that is %s arrives whole, and forged headers do not', async (_, length, expected) => {
    expect((await post({ query, variables: { name: 'é'.repeat(length) } })).json.data).toEqual({
      hello: `hi ${length}`,
    });
    expect(reported()).toEqual(expected);
    const [{ httpVersion, headers }] = stack.server.received;
    expect(httpVersion).toBe('1.1');
    if (name === 'nginx') expect(headers['x-forwarded-for']).toBe('127.0.0.1');
  });

  test('a header that a WSGI or PHP server would take for ours does not arrive', async () => {
    const aliases = NAMES.flatMap((name) => [
      name.replaceAll('-', '_'),
      name.replace('-', '_'),
      name.replace('-', '.'),
    ]);
    const headers = Object.fromEntries(aliases.map((alias) => [alias, 'forged']));
    expect((await send(stack.gateway.url, '/graphql', { query }, { headers })).status).toBe(200);
    expect(reported()).toEqual(SIGNED);
    expect(stack.server.received[0].rawHeaders).not.toContain('forged');
  });

  test('a GET is signed from its own URL, not a forged one', async () => {
    const headers = { 'x-forwarded-uri': '/?query={forged}', 'x-envoy-auth-partial-body': 'true' };
    await send(stack.gateway.url, `/graphql?${new URLSearchParams({ query })}`, '', { method: 'GET', headers });
    expect(reported()).toEqual(SIGNED);
  });

  test('a batch', async () => {
    expect((await post([{ query }, { query: '{' }])).json).toHaveLength(2);
    expect(reported()).toEqual(SIGNED.map((value, index) => `${value},${failed('SyntaxError')[index]}`));
  });

  test('a persisted query', async () => {
    await post(registering(query));
    expect((await get({ extensions: JSON.stringify(byHash(query).extensions) })).json.data).toEqual({
      hello: 'hi you',
    });
    expect(reported()).toEqual(SIGNED);
  });

  test('an upload of 10 MB', async () => {
    const mutation = 'mutation Size($file: Upload!) { size(file: $file) }';
    const body = new FormData();
    body.append('operations', JSON.stringify({ query: mutation, variables: { file: null } }));
    body.append('map', '{"0":["variables.file"]}');
    body.append('0', new Blob([Buffer.alloc(10 * 2 ** 20, 0xfe)]));
    expect(await (await fetch(stack.endpoint, { method: 'POST', body })).json()).toEqual({
      data: { size: 10 * 2 ** 20 },
    });
    expect(reported()).toEqual([signature(mutation), 'mutation', 'Size', '-']);
  });

  test('a decoy body is not signed', async () => {
    expect((await get({ query }, '{"query":"query Decoy{other}"}')).json.data).toEqual({ hello: 'hi you' });
    expect(reported()).toEqual(failed('ConflictingOperations'));
  });

  test('a slow and a failing operation lead the table, with their clients, and each request counts once', async () => {
    const headers = (prefix: string) => ({ [`${prefix}-name`]: 'ios', [`${prefix}-version`]: '4.2' });
    const forged = { 'x-graphql-signature': signature('{ down }') };
    expect((await send(stack.gateway.url, '/elsewhere', { query }, { headers: forged })).status).toBe(404);
    for (const prefix of ['apollographql-client', 'graphql-client', 'x-graphql-client']) {
      for (const query of ['query Slow { slow }', 'query Down { down }'])
        await send(stack.gateway.url, '/graphql', { query }, { headers: headers(prefix) });
    }
    const list = async (parameters: string) => (await table(parameters)).operations;
    await until('the records', async () => (await list('search=Down'))[0].outcomes >= 3);
    const figures = (failures: number) => ({
      count: 3,
      timed: 3,
      failures,
      clients: [{ name: 'ios', version: '4.2', count: 3, outcomes: 3, failures }],
    });
    // The requests of other tests may fail more or be slower still, but they named another client or none.
    expect((await list('sort=failures&client=ios'))[0]).toMatchObject({ names: ['Down'], ...figures(3) });
    const medianMs = expect.toSatisfy((ms) => ms > 235 && ms < 10_000);
    expect((await list('sort=p95Ms&client=ios'))[0]).toMatchObject({
      names: ['Slow'],
      medianMs,
      ...figures(0),
    });
  });

  test('every outcome arrives when many connections keep all workers busy', async () => {
    const query = 'query Spread { a: hello b: hello c: hello }';
    const client = async () => {
      for (let count = 0; count < 10; count++) {
        await send(stack.gateway.url, '/graphql', { query }, { agent: false });
        await sleep(300);
      }
    };
    const unreached = async () => (await table('days=1')).unaccountedBy.GatewayError ?? 0;
    const unreachedBefore = await unreached();
    await Promise.all(Array.from({ length: 40 }, client));
    // On a busy machine, a gateway gives up on a few signatures. Those records must arrive too, and say so.
    const signed = stack.server.received.filter(({ headers }) => valuesOf(headers)[0] === signature(query)).length;
    expect(signed).toBeGreaterThan(300);
    const entry = async () => (await fetch(`${stack.sidecar.url}/operations/${signature(query)}`)).json();
    const arrived = async () => [(await entry()).timed, (await unreached()) - unreachedBefore];
    await expect.poll(arrived, { timeout: 55_000 }).toEqual([signed, 400 - signed]);
  });

  test('subscriptions over WebSocket and SSE deliver each event as it comes, and outlive 15 s', async () => {
    const subscription = { query: 'subscription Ticks { ticks(count: 2, everyMs: 17000) }' };
    const clients = [
      createSocketClient({ url: stack.endpoint.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 }),
      createEventClient({ url: stack.endpoint, retryAttempts: 0 }),
    ];
    const order: unknown[] = [];
    await Promise.all(
      clients.map(async (client) => {
        for await (const { data } of client.iterate(subscription)) order.push(data?.ticks);
        await client.dispose();
      }),
    );
    expect(order).toEqual([1, 1, 2, 2]);
    expect(stack.server.received.map(({ headers }) => valuesOf(headers)).sort()).toEqual([
      failed('-'),
      [signature(subscription.query), 'subscription', 'Ticks', '-'],
    ]);
  });

  test('under a flood of costly documents, every ordinary request is signed', async () => {
    let isFlooding = true;
    // The GraphQL server refuses these requests at once because of their variables, so only the sidecar works on them.
    const flood = async (client: number) => {
      for (let count = 0; isFlooding && count < 1000; count++)
        await post({ query: `${COSTLY} # ${client} ${count}`, variables: 1 });
    };
    const flooders = Array.from({ length: 16 }, (_, client) => flood(client));
    await until('overload', () => metric(stack.sidecar.url, 'graphql_signature_errors_total{code="Overloaded"}'));
    for (let count = 0; count < 100; count++) await greet();
    isFlooding = false;
    await Promise.all(flooders);
    expect(stack.server.ran.map(({ headers }) => valuesOf(headers))).toEqual(Array(100).fill(SIGNED));
  });

  test('no request fails while the sidecar hangs, is killed and is restarted under load', async () => {
    let isLoading = true;
    const load = async () => {
      for (let count = 0; isLoading && count < 20_000; count++) await greet();
    };
    const clients = Promise.all(Array.from({ length: 16 }, load));
    const expectSoon = (values: string[]) => {
      const from = stack.server.ran.length;
      const count = () =>
        stack.server.ran.slice(from).filter(({ headers }) => String(valuesOf(headers)) === String(values)).length;
      return Promise.race([until(String(values), () => count() > 32), clients]);
    };
    try {
      await expectSoon(SIGNED);
      for (const [signal, values] of [
        ['SIGSTOP', failed('Unavailable')],
        ['SIGCONT', SIGNED],
        ['SIGKILL', failed('Unavailable')],
      ] as const) {
        stack.sidecar.child.kill(signal);
        await expectSoon([...values]);
      }
      stack.sidecar = await startServer({ PORT: new URL(stack.sidecar.url).port });
      await expectSoon(SIGNED);
    } finally {
      isLoading = false;
      await clients;
    }
    expect(new Set(stack.server.ran.map(({ headers }) => String(valuesOf(headers))))).toEqual(
      new Set([SIGNED, failed('Unavailable')].map(String)),
    );
  });

  test('requests are signed and served while nothing receives the access log', async () => {
    const nowhere = `127.0.0.1:${await freePort()}`;
    const addresses = { server: stack.server.address, sidecar: new URL(stack.sidecar.url).host };
    // Envoy sends its log through the sidecar's cluster, so there a wrong path stands in for a receiver that is down.
    const elsewhere = name === 'Envoy' ? '127.0.0.1:7070/down' : `${nowhere}/v1/logs`;
    const gateway = await startGateway(name, addresses, (example) =>
      example.replace('127.0.0.1:7070/v1/logs', elsewhere),
    );
    onTestFinished(gateway.stop);
    for (let count = 0; count < 30; count++) {
      expect((await send(gateway.url, '/graphql', { query })).json).toEqual({ data: { hello: 'hi you' } });
      expect(reported()).toEqual(SIGNED);
      await sleep(100);
    }
  });

  test("the sidecar gets none of the client's credentials", async () => {
    const seen: IncomingHttpHeaders[] = [];
    const spy = createServer((request, response) =>
      response.end(void (request.url !== '/v1/logs' && seen.push(request.headers))),
    );
    await once(spy.listen(0, '127.0.0.1'), 'listening');
    const gateway = await startGateway(name, {
      server: stack.server.address,
      sidecar: `127.0.0.1:${(spy.address() as AddressInfo).port}`,
    });
    await send(
      gateway.url,
      '/graphql',
      { query },
      { headers: { authorization: 'SECRET', cookie: 'a=SECRET', 'x-api-key': 'SECRET' } },
    );
    await gateway.stop();
    spy.close();
    expect(seen.at(-1)?.['content-type']).toBe('application/json');
    expect(JSON.stringify(seen)).not.toContain('SECRET');
  });

  test.runIf(name === 'nginx')('a plain proxy_pass to the sidecar does not open the table of operations', async () => {
    const addresses = { server: stack.server.address, sidecar: new URL(stack.sidecar.url).host };
    const gateway = await startGateway(name, addresses, (example) =>
      example.replace(
        'location @graphql',
        'location ~ ^/(healthz|operations) { proxy_pass http://127.0.0.1:7070; } $&',
      ),
    );
    const statuses = [];
    for (const path of ['/healthz', '/operations']) statuses.push((await fetch(gateway.url + path)).status);
    await gateway.stop();
    expect(statuses).toEqual([200, 403]);
  });

  test.runIf(name === 'nginx')('digest reads its log as it is', async () => {
    const { out } = await cli(['digest', '--json', '--duration', 'auto', `${stack.gateway.folder}/graphql.log`]);
    expect(JSON.parse(out).operations).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ signature: signature(query), names: ['Greet'], operationType: 'query' }),
        expect.objectContaining({ names: ['Slow'], totalMs: expect.toSatisfy((ms) => ms >= 740) }),
      ]),
    );
  });
});

import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { mayReadOperations } from '../../../src/traffic/routes/access.js';
import { COSTLY } from '../../support/hostile.js';
import { byHash, registering } from '../../support/persisted.js';
import { metric } from '../../support/process.js';
import { expectProblem, rawClient, useService } from '../../support/service.js';

const service = useService({ METRICS_MAX_OPERATIONS: '1' });
const list = async (search = '') => (await service.request('GET', `/operations?${search}`)).json;
const signatures = async (search: string) =>
  (await list(search)).operations.map((entry: { signature: string }) => entry.signature);
const query = 'query Me { user(id: "SECRET") { nickname } viewer }';
const APOLLO = { query: 'mutation Pay { pay(by: SECRET) }', algorithm: 'apollo' } as const;

test('every signed request is counted, on each route and lane, but no trial or failure', async () => {
  await service.post('/signature', registering(query));
  await service.post('/normalize', [byHash(query), { query: '{' }, APOLLO]);
  await service.post('/gateway/headers', query.padEnd(1e5), { 'x-graphql-signature-trial': 'true' });
  await service.post('/gateway/apollo', { version: 1, stage: 'SupergraphRequest', body: { query } });
  await service.post(
    '/signature',
    [1, 2, 3, 4, 5].map((index) => ({ query: query.replace('Me', `Me${index}`) })),
  );
  await service.post('/normalize', query, { 'x-graphql-signature-trial': 'true' });
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(await list('limit=1')).toEqual({
    scope: 'replica',
    since: time,
    outcomesSince: null,
    gaps: [],
    total: 10,
    other: 1,
    operations: [
      {
        signature: signature(query),
        algorithm: 'structural',
        operationType: 'query',
        names: ['Me', 'Me1', 'Me2', 'Me3', 'Me4'],
        count: 9,
        firstSeen: time,
        lastSeen: time,
        summary: 'user, viewer',
        clients: [],
        lastSeenWithoutClient: time,
        outcomes: null,
        failures: null,
        timed: null,
        totalMs: null,
        medianMs: null,
        p95Ms: null,
        p99Ms: null,
      },
    ],
  });
  expect((await service.request('GET', '/traffic/data')).json.invalidBy).toEqual({ SyntaxError: 1 });
});

test('the busiest have series, and the rest are other', async () => {
  const series = (labels: string) => metric(service.url, `graphql_signature_operations_total{${labels}}`);
  expect(await series(`signature="${signature(query)}",type="query",name="Me"`)).toBe(9);
  expect(await series('signature="other",type="",name=""')).toBe(1);
});

test('sort and search', async () => {
  const [me, pay] = [signature(query), signature(APOLLO.query, APOLLO)];
  expect([await signatures(''), await signatures('sort=firstSeen'), await signatures('sort=lastSeen')]).toEqual([
    [me, pay],
    [pay, me],
    [me, pay],
  ]);
  const searches = [pay.slice(0, 9).toUpperCase(), 'me3', 'NICK', 'pay(', '.*', 'SECRET'];
  expect(await Promise.all(searches.map((search) => signatures(`search=${search}`)))).toEqual([
    [pay],
    [me],
    [me],
    [pay],
    [],
    [],
  ]);
  for (const bad of ['limit=-1', 'sort=name', `search=${'a'.repeat(201)}`]) {
    expectProblem(await service.request('GET', `/operations?${bad}`), 400, 'InvalidRequest', bad.split('=')[0]);
  }
});

test('a signature gives its text, without values and within a bound', async () => {
  const detail = (hash: string) => service.request('GET', `/operations/${hash}`);
  expect((await detail(signature(APOLLO.query, APOLLO))).json).toMatchObject({
    algorithm: 'apollo',
    normalized: 'mutation{pay(by:)}',
  });
  await service.post('/signature', COSTLY);
  const { normalized, truncated } = (await detail(signature(COSTLY))).json;
  expect([normalized.length, truncated]).toEqual([32_768, true]);
  expectProblem(await detail('ab'), 404, 'NotFound');
});

test('the table is never cached, and the pages may load nothing from elsewhere', async () => {
  expect((await service.request('GET', '/operations')).headers['cache-control']).toBe('no-store');
  for (const path of ['/', '/traffic', '/traffic/main.js']) {
    expect((await service.request('GET', path)).headers).toMatchObject({
      'content-security-policy':
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
      'x-content-type-options': 'nosniff',
    });
  }
});

test('by default only local peers may read, under a local name', async () => {
  for (const path of ['/operations', `/operations/${signature(query)}`, '/traffic/data']) {
    expectProblem(
      await service.request('GET', path, '', { host: 'rebound.example' }),
      403,
      'Forbidden',
      'OPERATIONS_ACCESS',
    );
  }
  expect((await service.request('GET', '/traffic', '', { host: 'rebound.example' })).status).toBe(403);
  expect((await service.request('GET', '/gateway/headers/../../operations')).text).toBe('');
});

test.each(['Forwarded', 'Via', 'X-Forwarded-For', 'X-Forwarded-Proto', 'X-Real-IP'])(
  'a local request with %s came through a proxy, so it needs OPERATIONS_ACCESS=all',
  async (name) => {
    for (const path of ['/operations', `/operations/${signature(query)}`, '/traffic/data'])
      expectProblem(await service.request('GET', path, '', { [name]: '' }), 403, 'Forbidden', 'proxy');
    expect(mayReadOperations({ socket: {}, headers: { [name.toLowerCase()]: '' } } as never, 'all')).toBe(true);
  },
);

test('so did one in HTTP/1.0, which is all that marks a plain nginx proxy_pass', async () => {
  const client = await rawClient(service.url, 'GET /operations HTTP/1.0\r\nHost: 127.0.0.1:7070\r\n\r\n');
  expect(await client.closed).toMatch(/^HTTP\/1.1 403 /);
});

test.each([
  ['127.0.0.1', 'LOCALHOST:7070', true],
  ['::1', '[::1]:7070', true],
  ['::ffff:127.0.0.1', '10.1.2.3', true],
  [undefined, 'localhost', true],
  ['127.0.0.1', 'localhost.example', false],
  ['127.0.0.1', '127.0.0.1.example', false],
  ['127.0.0.1', undefined, false],
  ['127.0.0.6', 'localhost', false],
  ['10.1.2.3', 'localhost', false],
])('a peer at %s with the host %s: %s', (remoteAddress, host, mayRead) => {
  const request = { socket: { remoteAddress }, headers: { host }, raw: { httpVersion: '1.1' } } as never;
  expect([mayReadOperations(request, 'local'), mayReadOperations(request, 'all')]).toEqual([mayRead, true]);
});

test('a closed TCP connection has no remote address, but does not count as a Unix socket', () => {
  const request = { socket: { localPort: 7070 }, headers: { host: 'localhost' }, raw: { httpVersion: '1.1' } } as never;
  expect(mayReadOperations(request, 'local')).toBe(false);
});

describe('with OPERATIONS_MAX=0', () => {
  const off = useService({ OPERATIONS_MAX: '0' });

  test('nothing is kept, and there are no series', async () => {
    await off.post('/signature', [{ query }, { query }]);
    expect((await off.request('GET', '/operations')).json).toMatchObject({ total: 2, other: 2, operations: [] });
    expect((await off.request('GET', '/metrics')).text).not.toContain('operations_total');
  });
});

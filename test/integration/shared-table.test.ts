// The table of operations that replicas share, with real Redis servers.

import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { UPDATE_SCRIPT } from '../../src/traffic/shared-table-script.js';
import { byHash, registering } from '../support/persisted.js';
import { until } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { send } from '../support/service.js';
import { DOCUMENTED_ACL, type Replica, startCluster, startRedis, startReplica } from './support/redis.js';

const KEY = 'graphql-signature:operations:1';
const LOAN = 'query Loan { book(id: "SECRET") { code } }';
const SCHEMA = { SCHEMA_PATH: LIBRARY_PATH };

const get = async ({ url }: Replica, path: string) => (await send(url, path, undefined, { method: 'GET' })).json;
const usage = (replica: Replica, coordinate: string) => get(replica, `/operations?scope=all&coordinate=${coordinate}`);
/** Reading the shared table first sends what the replica has. */
const flush = (replica: Replica) => get(replica, '/operations?scope=all');

test.each(['a server', 'a cluster'])('on %s with the documented ACL, replicas add up within 10 s', async (kind) => {
  const nodes = kind === 'a cluster' ? await startCluster(3) : [await startRedis()];
  for (const node of nodes) node.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL);
  const url = nodes[0].url.replace('//', '//graphql-signature:PASSWORD@');
  const [a, b, reader] = await Promise.all([startReplica(url), startReplica(url), startReplica(url, SCHEMA)]);
  await a.ask([{ query: LOAN }, { query: LOAN }, { query: '{' }]);
  await b.ask({ query: LOAN.replace('Loan', 'Other') });
  await until('both replicas', async () => (await flush(reader)).total === 3, 10_000);
  expect(await usage(reader, 'Book.code')).toMatchObject({ verdict: 'used', invalid: 1, operations: [{ count: 3 }] });
  expect([(await usage(reader, 'Book.pages')).verdict, (await get(reader, '/operations')).total]).toEqual([
    'unused',
    0,
  ]);
  const detail = await get(reader, `/operations/${signature(LOAN).slice(0, 8)}`);
  expect([detail.normalized, detail.names.sort()]).toEqual(['query{book(id:){code}}', ['Loan', 'Other']]);

  await b.ask([{ query: LOAN }, { documentId: 'SECRET' }]);
  expect(await b.stop()).toBe(0);
  expect(await get(reader, '/operations/report?scope=all')).toMatchObject({
    total: 4,
    unaccountedBy: { PersistedQueryOnly: 1 },
  });
  expect(nodes[0].cli('-c', 'hgetall', KEY)).toMatch(/^(?!.*SECRET).*Loan/s);
  for (const node of nodes) expect(node.cli('acl', 'log')).toBe('');
});

test("clients add up, whether they are named at signing or in an outcome, and outcomes stay a replica's own", async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  const report = (to: Replica, client_name: string) =>
    send(to.url, '/outcomes', [{ graphql_signature: signature(LOAN), duration_ms: 5, client_name }]);
  for (const to of [a, b]) await send(to.url, '/signature', LOAN, { headers: { 'graphql-client-name': 'web' } });
  await flush(a);
  for (const name of ['web', 'é"clients":{}']) await report(a, name);
  for (let index = 0; index < 30; index++) await report(index % 2 ? a : b, `junk${index}`);
  await flush(a);
  const { clients, operations } = await usage(b, 'Book.code');
  expect([clients.length, clients[0], operations[0].count, operations[0].timed]).toMatchObject([
    20,
    { name: 'web', count: 2 },
    2,
    15,
  ]);
  expect(clients).toContainEqual(expect.objectContaining({ name: 'é"clients":{}' }));
});

test('a hash that one replica missed stops counting when another gets its text', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  await a.ask(byHash(LOAN));
  expect((await usage(a, 'Book.pages')).verdict).toBe('unknown');
  await b.ask(registering(LOAN));
  await flush(b);
  expect((await usage(a, 'Book.pages')).verdict).toBe('unused');
});

test('a flush moves `since`, and an outage or a silent replica makes the verdict unknown', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  await a.ask({ query: LOAN });
  await flush(a);
  const flushedAt = Date.now();
  redis.cli('flushall');
  expect(Date.parse((await usage(b, 'Book.code')).since)).toBeGreaterThanOrEqual(flushedAt);
  await a.ask({ query: LOAN });
  expect(await usage(a, 'Book.code')).toMatchObject({ verdict: 'used', unaccounted: 0 });

  a.child.kill('SIGKILL');
  await until('the silence', async () => (await usage(b, 'Book.pages')).verdict === 'unknown');
  expect((await usage(b, 'Book.pages')).incomplete).toEqual(['ReplicaSilent']);
  redis.child.kill('SIGKILL');
  expect(await usage(b, 'Book.code')).toMatchObject({ verdict: 'unknown', incomplete: ['RedisUnavailable'] });
});

test('an update that Redis refuses half way is reported by every replica, and then moves `since`', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  redis.cli('acl', 'setuser', 'default', '-hstrlen');
  await a.ask({ query: LOAN });
  for (const replica of [a, a, b])
    expect(await usage(replica, 'Book.code')).toMatchObject({ verdict: 'unknown', incomplete: ['RedisWriteFailed'] });
  const mendedAt = Date.now();
  redis.cli('acl', 'setuser', 'default', '+hstrlen');
  const { since, incomplete } = await usage(a, 'Book.code');
  expect([Date.parse(since) >= mendedAt, incomplete]).toEqual([true, undefined]);
});

test('replicas with different algorithms keep the fields of both', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([
    startReplica(redis.url, { ...SCHEMA, DEFAULT_ALGORITHM: 'typed' }),
    startReplica(redis.url, SCHEMA),
  ]);
  await a.ask({ query: '{ book { ...on Item { title } } }' });
  await flush(a);
  await b.ask({ query: '{ book { title } }' });
  for (const coordinate of ['Item.title', 'Book.title'])
    expect(await usage(b, coordinate)).toMatchObject({ verdict: 'used', unaccounted: 0, operations: [{ count: 2 }] });
});

test('it is bounded, counts what it drops, and takes a few commands for many requests', async () => {
  const redis = await startRedis();
  const env = { OPERATIONS_MAX: '20', ...SCHEMA };
  const [a, b] = await Promise.all([startReplica(redis.url, env), startReplica(redis.url, env)]);
  await a.ask(Array.from({ length: 20 }, (_, index) => ({ query: `{ a${index} }` })));
  await flush(a);
  for (let batch = 0; batch < 10; batch++) await b.ask(Array(1000).fill({ query: LOAN }));
  const reply = await usage(b, 'Book.code');
  expect(reply).toMatchObject({ total: 10_020, unaccountedBy: { NotInTable: 1 }, operations: [{ count: 10_000 }] });
  expect(redis.cli('hget', KEY, 'entries')).toBe('20');
  expect(Number(/cmdstat_eval:calls=(\d+)/.exec(redis.cli('info', 'commandstats'))?.[1])).toBeLessThan(20);
});

test('format 1 is read, and an update that is sent twice counts once', async () => {
  const redis = await startRedis();
  const now = Date.now();
  const stored = `{"signature":"${signature(LOAN)}","algorithm":"structural","operationType":"query","names":["Loan"],"text":"query{book(id:){code}}","isTruncated":false,"variants":{},"clients":{},"count":7,"unexamined":0,"firstSeen":${now},"lastSeen":${now}}`;
  redis.cli(
    'hset',
    KEY,
    'since',
    `${now}`,
    `o:${signature(LOAN)}`,
    stored,
    'u:Overloaded',
    `{"count":2,"lastSeen":${now}}`,
  );
  const update = {
    replica: 'r',
    sequence: 1,
    isLast: true,
    operations: [],
    causes: { Overloaded: { count: 1, lastSeen: now } },
    pendingIds: {},
    resolvedIds: [],
  };
  const limits = JSON.stringify({ maxEntries: 9, maxBytes: 1e6, maxPendingIds: 9, keepMs: 1e6, deadMs: 1e6 });
  for (const isRetry of [false, true])
    redis.cli('eval', UPDATE_SCRIPT, '1', KEY, JSON.stringify({ ...update, isRetry }), limits);
  expect(await usage(await startReplica(redis.url, SCHEMA), 'Book.code')).toMatchObject({
    unaccountedBy: { Overloaded: 3 },
    operations: [{ names: ['Loan'], count: 7 }],
  });
});

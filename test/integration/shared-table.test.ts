// The table of operations that replicas share, with real Redis servers.

import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { Redis } from '../../src/redis/connection.js';
import { KEY } from '../../src/traffic/storage/fleet-writer.js';
import { unpack } from '../../src/traffic/storage/packing.js';
import { byHash, registering } from '../support/persisted.js';
import { ROOT, until } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { send } from '../support/service.js';
import { DOCUMENTED_ACL, type Replica, startCluster, startRedis, startReplica } from './support/redis.js';

const LOAN = 'query Loan { book(id: "SECRET") { code } }';
const SCHEMA = { SCHEMA_PATH: LIBRARY_PATH };

const get = async ({ url }: Replica, path: string) => (await send(url, path, undefined, { method: 'GET' })).json;
const usage = (replica: Replica, coordinate: string) => get(replica, `/operations?coordinate=${coordinate}`);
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
  expect(await get(reader, '/operations/report')).toMatchObject({
    total: 4,
    unaccountedBy: { PersistedQueryOnly: 1 },
  });
  const connection = new Redis(nodes[0].url, pino({ level: 'silent' }));
  await until('the connection', () => connection.isReady);
  const values = await connection.send<Buffer[]>(KEY, ['HVALS', KEY], { asBytes: true });
  connection.close();
  const texts = values.map(String);
  for (const value of values.filter((one) => one.includes('\n')))
    texts.push(
      inspect(await unpack(value.subarray(value.indexOf('\n') + 1)), {
        depth: null,
        maxArrayLength: null,
        maxStringLength: null,
      }),
    );
  expect(texts.join()).toMatch(/^(?!.*SECRET).*Loan/s);
  for (const node of nodes) expect(node.cli('acl', 'log')).toBe('');
});

test('an outcome may go to any replica, and its figures outlive the replicas', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url), startReplica(redis.url)]);
  for (let count = 0; count < 2; count++)
    await send(a.url, '/signature', LOAN, { headers: { 'graphql-client-name': 'web' } });
  for (const [to, duration_ms, status] of [
    [a, 10, 200],
    [b, 30, 500],
  ] as const) {
    const record = { graphql_signature: signature(LOAN), duration_ms, status, client_name: 'web' };
    expect((await send(to.url, '/outcomes', [record])).json.accepted).toBe(1);
  }
  await Promise.all([a.stop(), b.stop()]);
  const figures = { count: 2, outcomes: 2, failures: 1, totalMs: 40 };
  expect(await flush(await startReplica(redis.url))).toMatchObject({
    scope: 'all',
    gaps: [],
    operations: [{ ...figures, clients: [{ name: 'web', ...figures }] }],
  });
});

test('a hash that one replica missed stops counting when another gets its text', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  await a.ask([byHash(LOAN), { query: '{ me { name } }' }]);
  expect((await usage(a, 'Book.pages')).verdict).toBe('unknown');
  await b.ask(registering(LOAN));
  await flush(b);
  expect((await usage(a, 'Book.pages')).verdict).toBe('unused');
});

test('a flush is a gap, and an outage or a silent replica makes the verdict unknown', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  await a.ask({ query: LOAN });
  await Promise.all([flush(a), flush(b)]);
  const flushedAt = Date.now();
  redis.cli('flushall');
  const { since, gaps } = await usage(b, 'Book.pages');
  expect(gaps).toMatchObject([{ cause: 'DataLost', until: since }]);
  expect(Date.parse(since)).toBeGreaterThanOrEqual(flushedAt);
  expect(await usage(a, 'Book.code')).toMatchObject({ verdict: 'used', unaccounted: 0 });

  a.child.kill('SIGKILL');
  await until('the silence', async () => (await usage(b, 'Book.pages')).incomplete);
  expect(await usage(b, 'Book.pages')).toMatchObject({ verdict: 'unknown', incomplete: ['ReplicaSilent'] });
  redis.child.kill('SIGKILL');
  expect(await usage(b, 'Book.code')).toMatchObject({
    scope: 'replica',
    verdict: 'unknown',
    incomplete: ['RedisUnavailable'],
  });
});

test('what Redis refuses is reported, and arrives once it is accepted', async () => {
  const redis = await startRedis();
  const [a, b] = await Promise.all([startReplica(redis.url, SCHEMA), startReplica(redis.url, SCHEMA)]);
  redis.cli('acl', 'setuser', 'default', '-hset');
  await a.ask({ query: LOAN });
  expect(await usage(b, 'Book.code')).toMatchObject({ verdict: 'unknown', incomplete: ['RedisWriteFailed'] });
  redis.cli('acl', 'setuser', 'default', '+hset');
  await flush(a);
  expect(await usage(b, 'Book.code')).toMatchObject({ verdict: 'used', gaps: [], shortfalls: [] });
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
  expect(Number(/cmdstat_hset:calls=(\d+)/.exec(redis.cli('info', 'commandstats'))?.[1])).toBeLessThan(40);
});

test('a hash that release 0.3 wrote is read whole, and adds to what came since', async () => {
  const redis = await startRedis();
  const fields = JSON.parse(readFileSync(`${ROOT}test/vectors/0.3/redis-hash.json`, 'utf8'));
  redis.cli('hset', 'graphql-signature:operations:1', ...Object.entries<string>(fields).flat());
  const replica = await startReplica(redis.url, { ...SCHEMA, OPERATIONS_KEEP_DAYS: '3650' });
  await replica.ask({ query: LOAN });
  expect(await usage(replica, 'Book.code')).toMatchObject({
    total: 7,
    unaccountedBy: { NoDocument: 1, PersistedQueryOnly: 1 },
    clients: [{ name: 'ios', version: '4.2', count: 3 }, { name: 'web' }],
    operations: [{ names: ['Loan', 'Other'], count: 6, summary: 'book' }],
  });
});

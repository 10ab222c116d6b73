import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { useFolder } from '../support/folder.js';
import { COSTLY } from '../support/hostile.js';
import { byHash, registering, sha256 } from '../support/persisted.js';
import { freePort, launch, metric, type Running, startServer, until } from '../support/process.js';
import { LIBRARY, LIBRARY_PATH } from '../support/schema.js';
import { send } from '../support/service.js';
import { CLI, SERVER } from './support/redis.js';

const folder = useFolder();
const PASSWORD = 'pa55-w0rd';
const replicas: Running[] = [];
let port: string;
let redis: ReturnType<typeof launch>;
let a: Running;
let b: Running;

const cli = (...args: string[]) =>
  execFileSync(CLI, ['-p', port, ...args], {
    env: { ...process.env, REDISCLI_AUTH: PASSWORD },
    encoding: 'utf8',
  }).trim();
const keysOf = (query: string) =>
  cli('keys', `*${sha256(query)}*`)
    .split('\n')
    .filter(Boolean);
const ask = async ({ url }: Running, body: object, path = '/signature') => (await send(url, path, body)).json;
const count = (replica: Running, line: string) => replica.output().split(line).length - 1;

async function startRedis() {
  redis = launch([SERVER, '--bind', '127.0.0.1', '--port', port, '--requirepass', PASSWORD, '--save', '']);
  await until('Redis', () => redis.output().includes('Ready to accept'));
}

async function startReplica(password = PASSWORD, SCHEMA_PATH = '') {
  const env = {
    SCHEMA_PATH,
    REDIS_URL: `redis://:${password}@127.0.0.1:${port}`,
    LOG_LEVEL: 'trace',
    GATEWAY_WAIT_MS: '500',
  };
  return replicas[replicas.push(await startServer(env)) - 1];
}

async function share(query: string, rest = {}) {
  const before = keysOf(query).length;
  await ask(a, registering(query, rest));
  await until('the write', () => keysOf(query).length > before);
}

beforeAll(async () => {
  port = String(await freePort());
  [a, b] = await Promise.all([startReplica(), startReplica()]);
});
afterAll(() => {
  for (const { child } of [redis, ...replicas]) child?.kill('SIGKILL');
});

test('replicas that start without Redis serve, and connect when it comes', async () => {
  expect((await ask(a, byHash('{a}'))).code).toBe('PersistedQueryOnly');
  expect((await ask(a, { query: '{a}' })).signature).toBe(signature('{a}'));
  await startRedis();
  await until('both to connect', () => [a, b].every((replica) => count(replica, 'Connected to Redis') === 1));
});

test.each(['query One { b a(x: "SECRET", y: 4111111) ...Gone }', COSTLY.replace('{', 'query One{')])(
  'what one replica learns, another and a later one give (%#)',
  async (query) => {
    await share(query);
    const expected = await ask(a, { query });
    for (const replica of [b, await startReplica()]) {
      expect(await ask(replica, [byHash(query), byHash(query, { operationName: 'One' })])).toEqual([
        expected,
        expected,
      ]);
    }
  },
);

test('a result is served only for its own algorithm, operation and grammar', async () => {
  const query = 'query A { a a } query B { b() }';
  await share(query, { operationName: 'A', lenient: true });
  const others = [{ operationName: 'B' }, { operationName: null }, { algorithm: 'merged' }, { lenient: false }];
  const same = byHash(query, { operationName: 'A', lenient: true });
  const replies = await ask(b, [same, ...others.map((rest) => ({ ...same, ...rest }))], '/normalize');
  expect(replies.map((reply: Record<string, string>) => reply.normalized ?? reply.code)).toEqual([
    'query{a a}',
    ...others.map(() => 'PersistedQueryOnly'),
  ]);
});

test('typed results are served only under their own schema, and coordinates under any', async () => {
  const query = '{ book { ...on Book { code } } }';
  const changed = folder.write('changed.graphql', `${LIBRARY} extend type Book { aaa: Int }`);
  const [first, same, other] = await Promise.all(
    [LIBRARY_PATH, LIBRARY_PATH, changed].map((path) => startReplica(PASSWORD, path)),
  );
  const choices = [{ algorithm: 'typed' }, { coordinates: true }, {}];
  const expected = await ask(
    first,
    choices.map((rest) => registering(query, rest)),
  );
  await until('the writes', () => keysOf(query).length === 2);
  const asked = choices.map((rest) => byHash(query, rest));
  expect(await ask(same, asked)).toEqual(expected);
  expect(await ask(other, asked)).toMatchObject([{ code: 'PersistedQueryOnly' }, expected[1], expected[2]]);
});

test('Redis holds no value under any algorithm, and every key expires', async () => {
  const query = '{ a(b: SECRET, c: "SECRET") }';
  await share(query, { algorithm: 'apollo' });
  expect((await ask(b, byHash(query, { algorithm: 'apollo' }))).signature).toBe(
    signature(query, { algorithm: 'apollo' }),
  );
  for (const key of cli('keys', '*').split('\n')) {
    expect(key + cli('get', key)).not.toMatch(/SECRET|4111111/);
    expect(Number(cli('ttl', key))).toBeGreaterThan(29 * 24 * 3600);
  }
});

test('Redis is asked only after a local miss, and a flood of unknown ids makes few calls', async () => {
  const calls = () => Number(/cmdstat_mget:calls=(\d+)/.exec(cli('info', 'commandstats'))?.[1]);
  await share('{ known }');
  await ask(b, byHash('{ known }'));
  const before = calls();
  for (const replica of [a, b]) expect((await ask(replica, byHash('{ known }'))).signature).toBe(signature('{known}'));
  expect(calls()).toBe(before);
  const start = performance.now();
  const flood = async (client: number) => {
    for (let index = 0; index < 50; index++) await ask(b, byHash(`{ f${client}_${index} }`));
  };
  await Promise.all(Array.from({ length: 64 }, (_, client) => flood(client)));
  expect(calls() - before).toBeLessThanOrEqual((performance.now() - start) / 9 + 1);
  expect(
    await metric(b.url, 'graphql_signature_persisted_lookups_total{source="redis",outcome="miss"}'),
  ).toBeGreaterThan(3000);
});

test('rubbish is an unknown id', async () => {
  await share('{ spoiled }');
  const [key] = keysOf('{ spoiled }');
  for (const spoil of [() => cli('set', key, '{"signature":"x"}'), () => cli('del', key) + cli('lpush', key, 'x')]) {
    spoil();
    expect((await ask(b, byHash('{ spoiled }'))).code).toBe('PersistedQueryOnly');
  }
});

test.each(['SIGSTOP', 'SIGKILL'] as const)(
  'after %s all else is served, and sharing resumes by itself',
  async (signal) => {
    const query = `{ during${signal} }`;
    const failures = count(b, 'Redis is unavailable');
    redis.child.kill(signal);
    expect((await ask(b, byHash(query))).code).toBe('PersistedQueryOnly');
    await until('the loss to be noticed', () => count(b, 'Redis is unavailable') > failures);
    await ask(a, registering(query));
    expect((await ask(a, byHash(query))).signature).toBe(signature(query));
    if (signal === 'SIGSTOP') redis.child.kill('SIGCONT');
    else await startRedis();
    await until(
      'sharing',
      async () => (await ask(a, byHash(query))) && (await ask(b, byHash(query))).signature === signature(query),
    );
  },
);

test('no password reaches a log, not even a wrong one, and shutdown is clean', async () => {
  const refused = await startReplica(`${PASSWORD}x`);
  await until('the refusal', () => refused.output().includes('WRONGPASS'));
  await sleep(600);
  expect(count(refused, 'Redis is unavailable')).toBe(1);
  for (const replica of replicas)
    expect([await replica.stop(), replica.output().includes(PASSWORD)]).toEqual([0, false]);
});

// Redis as managed services run it: clusters, failovers, TLS and ACLs.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { byHash, registering } from '../support/persisted.js';
import { freePort, until } from '../support/process.js';
import {
  DOCUMENTED_ACL,
  newQuery,
  type Replica,
  scratchFolder,
  startCluster,
  startEndpoint,
  startRedis,
  startReplica,
  waitUntilShared,
} from './support/redis.js';

const FAILED_WRITES = 'redis_writes_total{outcome="error"}';
const startPair = (url: string, env = {}) => Promise.all([startReplica(url, env), startReplica(url, env)]);
const asUser = (url: string) => url.replace('//', '//graphql-signature:PASSWORD@');
const causes = (replica: Replica, message: string) => replica.logged(message).map(({ cause }) => cause);

async function writeUntilFailed(replica: Replica, count: number) {
  await until('failed writes', async () => {
    await replica.ask(registering(newQuery()));
    return (await replica.metric(FAILED_WRITES)) >= count;
  });
}

describe('a cluster', () => {
  test.each([1, 3])('of %i shards shares named operations, with the documented ACL', async (shards) => {
    const nodes = await startCluster(shards);
    for (const node of nodes) node.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL);
    const [a, b] = await startPair(asUser(nodes[0].url));
    await waitUntilShared(a, b, 25);
    for (const node of nodes) {
      expect(node.cli('keys', '*')).toMatch(/^graphql-signature:1:[0-9a-f]{64}:structural:$/m);
      expect(node.cli('acl', 'log')).toBe('');
    }
    expect(a.logged('Redis')).toMatchObject([{ msg: 'Connected to Redis', cluster: true }]);
    expect([await a.metric('redis_up'), await a.metric(FAILED_WRITES)]).toEqual([1, 0]);
  });

  test.each(['SIGKILL', 'SIGSTOP'] as const)("fails over when the URL's own node gets %s", async (signal) => {
    const nodes = await startCluster(3, 1);
    const [a, b] = await startPair(nodes[0].url);
    await waitUntilShared(a, b, 25);
    nodes[0].child.kill(signal);
    await until('the promotion', () => nodes[3].cli('role').startsWith('master'));
    const before = Number(nodes[3].cli('dbsize'));
    await waitUntilShared(a, b, 25);
    expect(Number(nodes[3].cli('dbsize'))).toBeGreaterThan(before);
    await until('the gauge', () => a.metric('redis_up'));
    expect(a.logged('Redis is unavailable')).toHaveLength(1);
  });

  test('follows a planned failover, after which the old primary can go', async () => {
    const [primary, standby] = await startCluster(1, 1);
    const [a, b] = await startPair(primary.url);
    await waitUntilShared(a, b);
    standby.cli('cluster', 'failover');
    await until('the demotion', () => primary.cli('role').startsWith('slave'));
    await waitUntilShared(a, b, 5);
    expect(standby.cli('keys', 'graphql-signature:1:*').split('\n')).toHaveLength(6);
    primary.child.kill('SIGKILL');
    await waitUntilShared(a, b, 5);
  });

  test('has only database 0, and the log says so', async () => {
    const [node] = await startCluster(1);
    const replica = await startReplica(`${node.url}/2`);
    expect(await replica.waitForLog('Redis is unavailable')).toMatchObject({ cause: 'DATABASE' });
  });
});

test("a single server's database is chosen by the URL, with the documented ACL", async () => {
  const redis = await startRedis();
  redis.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL);
  await waitUntilShared(...(await startPair(`${asUser(redis.url)}/2`)));
  expect([redis.cli('dbsize'), redis.cli('-n', '2', 'dbsize'), redis.cli('acl', 'log')]).toEqual(['0', '2', '']);
});

test('a Sentinel is reported as unsupported, once', async () => {
  const file = join(scratchFolder(), 'sentinel.conf');
  writeFileSync(file, '');
  const replica = await startReplica(`${(await startRedis(file, '--sentinel')).url}/1`);
  await replica.waitForLog('Sentinel');
  await sleep(800);
  expect(replica.logged('Redis')).toMatchObject([
    { cause: 'SENTINEL', advice: expect.stringContaining('not supported') },
  ]);
  expect(await replica.metric('redis_up')).toBe(0);
});

test('after a failover behind one endpoint, READONLY is logged and counted, and the new primary is found', async () => {
  const primary = await startRedis('--repl-diskless-sync-delay', '0');
  const standby = await startRedis('--replicaof', '127.0.0.1', primary.port);
  await until('the first sync', () => standby.cli('info', 'replication').includes('master_link_status:up'));
  const endpoint = await startEndpoint(primary);
  const [a, b] = await startPair(endpoint.url);
  await waitUntilShared(a, b);
  primary.cli('failover');
  await until('the demotion', () => primary.cli('info', 'replication').includes('master_link_status:up'));
  await writeUntilFailed(a, 3);
  endpoint.target = standby;
  await waitUntilShared(a, b);
  const withoutTable = a.logged('Redis').filter(({ command }) => command !== 'HSET' && command !== 'PEXPIRE');
  expect(withoutTable).toMatchObject([{ msg: 'Connected to Redis' }, { command: 'SET', cause: 'READONLY' }]);
});

test('a full Redis and an ACL that refuses are each logged once, and counted', async () => {
  const redis = await startRedis('--maxmemory', '1');
  const replica = await startReplica(redis.url);
  await writeUntilFailed(replica, 5);
  redis.cli('acl', 'setuser', 'default', '-set', '-mget');
  await writeUntilFailed(replica, 10);
  for (let count = 0; count < 3; count++) await replica.ask(byHash(newQuery()));
  // The table is written on a timer of its own, so its refusal may come at any point.
  const refusals = () => replica.logged('Redis refused').map(({ command, cause }) => `${command} ${cause}`);
  await until('the refusal of the table', () => refusals().includes('HSET OOM'));
  expect(refusals().sort()).toEqual(['HSET OOM', 'MGET NOPERM', 'SET NOPERM', 'SET OOM']);
  expect(await replica.metric('persisted_lookups_total{source="redis",outcome="error"}')).toBe(3);
});

test('a user without PING shares, and a later outage is still logged', async () => {
  const redis = await startRedis();
  redis.cli('acl', 'setuser', 'default', '-ping');
  const [a, b] = await startPair(redis.url);
  await waitUntilShared(a, b);
  await sleep(1500);
  expect(a.logged('Redis is unavailable')).toEqual([]);
  redis.child.kill('SIGSTOP');
  expect(await a.waitForLog('Redis is unavailable')).toMatchObject({ cause: 'ETIMEDOUT' });
  expect(await a.metric('redis_up')).toBe(0);
});

test('a dead connection is replaced while it is being written to', async () => {
  const redis = await startRedis();
  const endpoint = await startEndpoint(redis);
  const replica = await startReplica(endpoint.url);
  await replica.waitForLog('Connected');
  endpoint.blackHole();
  await until(
    'a write to arrive',
    async () => (await replica.ask(registering(newQuery()))) && redis.cli('keys', 'graphql-signature:1:*') !== '',
  );
  expect(causes(replica, 'Redis is unavailable')).toEqual(['ETIMEDOUT']);
  expect(await replica.metric(FAILED_WRITES)).toBeGreaterThan(0);
});

describe('TLS', () => {
  /** Self-signed, for the name localhost and no address. */
  function makeCertificate() {
    const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name));
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
    const args = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', '-out', cert, '-keyout', key];
    execFileSync('openssl', [...args, ...subject], { stdio: 'pipe' });
    const flags = ['--tls-cert-file', cert, '--tls-key-file', key, '--tls-ca-cert-file', cert];
    return { cert, key, flags: [...flags, '--tls-auth-clients', 'no'], env: { NODE_EXTRA_CA_CERTS: cert } };
  }

  test.each(['a single server', 'a cluster that announces addresses'])('works with %s', async (kind) => {
    const { flags, env } = makeCertificate();
    const port = await freePort();
    const args = [...flags, '--tls-port', `${port}`];
    if (kind === 'a single server') await startRedis(...args);
    else await startCluster(1, 0, [...args, '--tls-cluster', 'yes']);
    await waitUntilShared(...(await startPair(`rediss://localhost:${port}`, env)));

    const doubters = [
      await startReplica(`rediss://localhost:${port}`),
      await startReplica(`rediss://127.0.0.1:${port}`, env),
    ];
    for (const replica of doubters) expect(await replica.waitForLog('Redis')).toMatchObject({ cause: 'CERTIFICATE' });
  });

  test('sends the host name, by which a shared endpoint picks the server', async () => {
    const { cert, key, env } = makeCertificate();
    const redis = await startRedis();
    const names = new Set();
    const endpoint = createTlsServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) => {
      names.add(socket.servername);
      const far = connect(Number(redis.port), '127.0.0.1');
      for (const side of [socket, far]) side.on('error', () => {});
      socket.pipe(far).pipe(socket);
    });
    await once(endpoint.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void endpoint.close());
    const replica = await startReplica(`rediss://localhost:${(endpoint.address() as AddressInfo).port}`, env);
    await replica.waitForLog('Connected');
    expect([...names]).toEqual(['localhost']);
  });

  test('is not turned on by a parameter, and the log says so without quoting it', async () => {
    const replica = await startReplica(`${(await startRedis()).url}?ssl=true&password=SECRET`);
    await replica.waitForLog('Connected');
    expect(replica.logged('ignored')).toMatchObject([{ level: 40, advice: expect.stringContaining('rediss://') }]);
    expect(replica.output()).not.toContain('SECRET');
  });
});

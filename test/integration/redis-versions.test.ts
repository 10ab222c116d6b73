// The oldest Redis that the manual promises, and what the log says when a server refuses the handshake.

import { expect, test } from 'vitest';
import { until } from '../support/process.js';
import { send } from '../support/service.js';
import { asRedis5, asRedis60, type Refuse, startStandIn } from './support/old-redis.js';
import { DOCUMENTED_ACL, startCluster, startRedis, startReplica, waitUntilShared } from './support/redis.js';

const asUser = (url: string) => url.replace('//', '//graphql-signature:PASSWORD@');

test.each([
  { kind: 'a single server', database: '/2' },
  { kind: 'a cluster', database: '' },
])('$kind of Redis 6.0 shares queries and the table, with the documented ACL', async ({ kind, database }) => {
  const redis = kind === 'a cluster' ? (await startCluster(1))[0] : await startRedis();
  redis.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL);
  const standIn = await startStandIn(redis.port, asRedis60);
  // A client goes to the port that a cluster's node announces, which must not lead past the stand-in.
  redis.cli('config', 'set', 'cluster-announce-port', standIn.port);

  const url = asUser(standIn.url) + database;
  const [a, b] = await Promise.all([startReplica(url), startReplica(url)]);
  expect(await a.waitForLog('Redis')).toMatchObject({ msg: 'Connected to Redis', cluster: kind === 'a cluster' });
  await waitUntilShared(a, b);
  await a.ask({ query: '{ onlyOnA }' });
  await until('the shared table', async () => {
    const { text } = await send(b.url, '/operations/report?scope=all', undefined, { method: 'GET' });
    return text.includes('onlyOnA');
  });

  expect({ refused: standIn.refused, denied: redis.cli('acl', 'log') }).toEqual({ refused: [], denied: '' });
});

const refusing =
  (name: string, error: string): Refuse =>
  (command) =>
    command[0] === name ? error : undefined;

test.each([
  { server: 'Redis 5', refuse: asRedis5, command: 'HELLO', cause: 'ERR', advice: 'Redis 6 or later' },
  {
    server: 'a proxy without RESP3',
    refuse: refusing('HELLO', 'NOPROTO unsupported protocol version'),
    command: 'HELLO',
    cause: 'NOPROTO',
    advice: 'RESP3',
  },
  {
    server: 'a server with too many clients',
    refuse: refusing('HELLO', 'ERR max number of clients reached'),
    command: 'HELLO',
    cause: 'ERR',
    advice: 'maxclients',
  },
  {
    server: 'a server that gives an unknown reason',
    refuse: refusing('SELECT', 'ERR not for PASSWORD'),
    command: 'SELECT',
    cause: 'ERR',
    advice: 'redis-cli',
  },
])('a refusal by $server is logged with the command and advice', async ({ refuse, command, cause, advice }) => {
  const redis = await startRedis();
  // The stand-in makes its errors with a script.
  redis.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL, '+eval');
  const standIn = await startStandIn(redis.port, refuse);
  const replica = await startReplica(`${asUser(standIn.url)}/1`, { LOG_LEVEL: 'trace' });
  await until('several attempts', () => standIn.refused.length > 2);
  expect(replica.logged('Redis is unavailable')).toMatchObject([
    { command, cause, advice: expect.stringContaining(advice) },
  ]);
  expect(replica.output()).not.toContain('PASSWORD');
});

test("the log names the command that a cluster's ACL lacks", async () => {
  const [node] = await startCluster(1);
  node.cli('acl', 'setuser', 'graphql-signature', ...DOCUMENTED_ACL.filter((rule) => rule !== '+cluster|slots'));
  const replica = await startReplica(asUser(node.url));
  expect(await replica.waitForLog('Redis')).toMatchObject({ command: 'CLUSTER SLOTS', cause: 'NOPERM' });
});

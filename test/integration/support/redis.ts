// Real Redis servers on loopback, and replicas of the service that use them.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { signature } from '../../../src/index.js';
import { byHash, registering } from '../../support/persisted.js';
import { freePort, launch, metric, ROOT, startServer, until } from '../../support/process.js';
import { send } from '../../support/service.js';

export type RedisServer = Awaited<ReturnType<typeof startRedis>>;
export type Replica = Awaited<ReturnType<typeof startReplica>>;

/** REDIS_SERVER chooses the program, such as `.tools/valkey/bin/valkey-server`. Its client must be beside it. */
export const SERVER = process.env.REDIS_SERVER || 'redis-server';
export const CLI = SERVER.replace(/server$/, 'cli');

/** The rules that the manual tells operators to give the service's user. */
export const DOCUMENTED_ACL = (
  /^ACL SETUSER graphql-signature (.*)$/m.exec(readFileSync(`${ROOT}docs/redis.md`, 'utf8'))?.[1] ?? ''
).split(' ');

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'redis-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a Redis server that runs until the test ends. */
export async function startRedis(...args: string[]) {
  const port = String(await freePort());
  const common = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', scratchFolder()];
  const { child, output } = launch([SERVER, ...args, ...common]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await until('Redis', () => /Ready to accept|Sentinel ID/.test(output()));
  const cli = (...command: string[]) => execFileSync(CLI, ['-p', port, ...command], { encoding: 'utf8' }).trim();
  return { port, child, cli, url: `redis://127.0.0.1:${port}` };
}

/** The first `primaries` nodes are the primaries, and any others are their replicas. */
export async function startCluster(primaries: number, replicas = 0, args: string[] = []) {
  const nodes: (RedisServer & { busPort: string })[] = [];
  while (nodes.length < primaries + replicas) {
    const busPort = String(await freePort());
    const flags = ['--cluster-enabled', 'yes', '--cluster-port', busPort, '--cluster-node-timeout', '1000'];
    const announce = ['--cluster-announce-ip', '127.0.0.1', '--repl-diskless-sync-delay', '0'];
    nodes.push({ ...(await startRedis(...flags, ...announce, ...args)), busPort });
  }
  const firstSlot = (index: number) => Math.floor((16_384 * index) / primaries);
  for (const [index, node] of nodes.entries()) {
    if (index < primaries) node.cli('cluster', 'addslotsrange', `${firstSlot(index)}`, `${firstSlot(index + 1) - 1}`);
    node.cli('cluster', 'set-config-epoch', `${index + 1}`);
  }
  const busPeerPort = (node: RedisServer) => /:(\d+)@.*myself/.exec(node.cli('cluster', 'nodes'))?.[1] ?? '';
  for (const node of nodes.slice(1)) node.cli('cluster', 'meet', '127.0.0.1', busPeerPort(nodes[0]), nodes[0].busPort);
  await until('the cluster', () => nodes.every((node) => node.cli('cluster', 'info').includes('cluster_state:ok')));
  for (const [index, node] of nodes.slice(primaries).entries()) {
    await until('replication', () => node.cli('cluster', 'replicate', nodes[index].cli('cluster', 'myid')) === 'OK');
    await until('the first sync', () => node.cli('info', 'replication').includes('master_link_status:up'));
    await until('all to know', () => nodes.every((other) => other.cli('cluster', 'nodes').includes('slave')));
  }
  return nodes;
}

/** Stands in for a managed service's endpoint: new connections go to `target`, and open ones stay where they are. */
export async function startEndpoint(target: RedisServer) {
  const pairs: [Socket, Socket][] = [];
  const server = createServer((near) => {
    const far = connect(Number(endpoint.target.port), '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => {});
    near.pipe(far).pipe(near);
    pairs.push([near, far]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of pairs.flat()) socket.destroy();
  });
  const endpoint = {
    target,
    url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The open connections keep taking bytes, but nothing comes back, as when a NAT forgets them. */
    blackHole() {
      for (const [near] of pairs) near.unpipe().resume();
    },
  };
  return endpoint;
}

/** Starts a replica of the service that runs until the test ends. */
export async function startReplica(REDIS_URL: string, env: object = {}) {
  const server = await startServer({ REDIS_URL, GATEWAY_WAIT_MS: '500', ...env });
  onTestFinished(() => void server.child.kill('SIGKILL'));
  const logged = (message: string) =>
    server
      .output()
      .split('\n')
      .filter((line) => line.endsWith('}') && line.includes(message))
      .map((line) => JSON.parse(line));
  return {
    ...server,
    logged,
    waitForLog: (message: string) => until(message, () => logged(message).at(-1)),
    ask: async (body: object) => (await send(server.url, '/signature', body)).json,
    metric: (name: string) => metric(server.url, `graphql_signature_${name}`),
  };
}

let serial = 0;
export const newQuery = () => `query Named { field${++serial} }`;

/** Sends new, named operations to `from` only, and waits until `to` can sign them from their hashes. */
export async function waitUntilShared(from: Replica, to: Replica, count = 1) {
  const queries = Array.from({ length: count }, newQuery);
  const named = { operationName: 'Named' };
  await until('sharing', async () => {
    await from.ask(queries.map((query) => registering(query, named)));
    const results = await to.ask(queries.map((query) => byHash(query, named)));
    return queries.every((query, index) => results[index].signature === signature(query));
  });
}

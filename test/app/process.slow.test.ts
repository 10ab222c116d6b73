import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import {
  MAIN,
  metric,
  type Running,
  SHIPPED_ENVIRONMENT,
  SHIPPED_FLAGS,
  startServer,
  until,
} from '../support/process.js';
import { expectOneLine, expectProblem, rawClient, rawPost, send } from '../support/service.js';

const servers: Running[] = [];
const start = async (env = {}, command?: string[]) => servers[servers.push(await startServer(env, command)) - 1];
afterEach(() => {
  for (const server of servers.splice(0)) server.child.kill('SIGKILL');
});

test('no URL reaches the output of the process, even at the most verbose level', async () => {
  const server = await start({ LOG_LEVEL: 'trace' });
  for (const path of ['/signature?query={a(b:"SECRET")}', '/SECRET'])
    await send(server.url, path, '', { agent: false });
  expect(await server.stop()).toBe(0);
  expect(server.output()).toContain('Shutting down');
  expect(server.output()).not.toContain('SECRET');
});

describe('SOCKET_PATH', () => {
  const folder = mkdtempSync(join(tmpdir(), 'signature-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  test('serves beside the port, replaces a stale socket but not a live one, and cleans up', async () => {
    const socketPath = join(folder, 'socket');
    const overSocket = async () =>
      (await send('http://localhost', '/signature', '{a}', { socketPath, agent: false })).json.signature;
    const first = await start({ SOCKET_PATH: socketPath });
    await expectOneLine({ SOCKET_PATH: socketPath }, `SOCKET_PATH ${socketPath}: already in use`);
    expect(await overSocket()).toBe(signature('{a}'));
    expect(
      (await send('http://localhost', '/operations', '', { method: 'GET', socketPath, agent: false })).json.total,
    ).toBe(1);
    expect(await metric(first.url, 'graphql_signature_cache_misses_total')).toBe(1);

    first.child.kill('SIGKILL');
    await first.exited;
    expect(existsSync(socketPath)).toBe(true);
    const second = await start({ SOCKET_PATH: socketPath });
    expect(await overSocket()).toBe(signature('{a}'));
    expect([await second.stop(), existsSync(socketPath)]).toEqual([0, false]);
  });

  test('cannot inject escapes into the log on a terminal', async () => {
    const asTerminal = [process.execPath, '--import', 'data:text/javascript,process.stdout.isTTY=true', MAIN];
    const server = await start({ SOCKET_PATH: join(folder, 'a\x1b[2J\u202e') }, asTerminal);
    await server.stop();
    expect(server.output()).toMatch(/^Server listening at .*\/a\\u001b\[2J\\u202e$/m);
  });

  test('leaves another kind of file alone', async () => {
    const path = join(folder, 'file');
    writeFileSync(path, 'mine');
    await expectOneLine({ SOCKET_PATH: path }, 'not a socket');
    expect(readFileSync(path, 'utf8')).toBe('mine');
  });
});

describe('shutdown', () => {
  test.each(['SIGTERM', 'SIGINT'] as const)('on %s readiness fails while requests are still served', async (signal) => {
    const server = await start({ SHUTDOWN_DELAY_MS: '2000' });
    server.child.kill(signal);
    await until('the log line', () => server.output().includes('Shutting down'));
    server.child.kill(signal);
    expectProblem(await send(server.url, '/readyz', '', { method: 'GET' }), 503, 'ShuttingDown');
    expect((await send(server.url, '/healthz', '', { method: 'GET' })).status).toBe(200);
    expect((await send(server.url, '/signature', '{a}', { agent: false })).status).toBe(200);
    expect(await server.exited).toBe(0);
  });

  test('under keep-alive load every request that was begun gets its whole reply', async () => {
    const server = await start({ SHUTDOWN_TIMEOUT_MS: '30000' });
    const request = rawPost('/normalize', '{ b a }');
    const cuts = [10, request.length - 3];
    const begun = await Promise.all(cuts.map((cut) => rawClient(server.url, request.slice(0, cut))));
    const idle = [await rawClient(server.url), await rawClient(server.url, request)];
    const slowReader = await rawClient(server.url);
    const loud = { query: `{${'...F '.repeat(200)}} fragment F on T{${'a'.repeat(20_000)}}` };
    slowReader.socket.pause().write(rawPost('/normalize', JSON.stringify(Array(4).fill(loud))));

    const agent = new Agent({ keepAlive: true });
    let answered = 0;
    const clients = Array.from({ length: 16 }, async () => {
      for (let count = 0; count < 50_000; count++) {
        const { json, headers } = await send(server.url, '/signature', '{a}', { agent });
        expect(json.signature).toBe(signature('{a}'));
        answered++;
        if (headers.connection === 'close') return 'told to close';
      }
    });
    await until('some load', () => answered > 500);
    server.child.kill('SIGTERM');
    expect(await Promise.all(clients)).toEqual(Array(16).fill('told to close'));

    await idle[0].closed;
    slowReader.socket.resume();
    expect(JSON.parse((await slowReader.closed).split('\r\n\r\n')[1])).toHaveLength(4);
    await idle[1].closed;
    for (const [index, client] of begun.entries()) {
      client.socket.write(request.slice(cuts[index]));
      expect(await client.closed).toMatch(/^HTTP\/1.1 200 .*connection: close.*"query\{a b\}"\}$/s);
    }
    expect(await server.exited).toBe(0);
    expect(server.output()).not.toContain('deadline');
  });

  test('a signal to `npm start` reaches the service, since its shell hands over with exec', async () => {
    const server = await startServer({ npm_config_update_notifier: 'false' }, ['npm', 'start']);
    const read = (file: string) => readFileSync(`/proc/${/"pid":(\d+)/.exec(server.output())?.[1]}/${file}`, 'utf8');
    const environment = read('environ');
    expect(read('cmdline')).toContain(SHIPPED_FLAGS.join('\0'));
    expect(await server.stop()).toBe(0);
    expect(server.output()).toContain('Shutting down');
    for (const entry of Object.entries(SHIPPED_ENVIRONMENT)) expect(environment).toContain(entry.join('='));
  });

  test('a stalled client is cut off at the deadline', async () => {
    const server = await start({ SHUTDOWN_TIMEOUT_MS: '300', REQUEST_TIMEOUT_MS: '600000' });
    const stalled = await rawClient(server.url, rawPost('/signature', '{', 9));
    await send(server.url, '/signature', '{a}');
    expect([await server.stop(), await stalled.closed]).toEqual([0, '']);
    expect(server.output()).toContain('at the deadline');
  });
});

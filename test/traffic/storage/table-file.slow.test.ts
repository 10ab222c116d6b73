// The table's file, with a real process that is stopped, killed or out of disk space.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { useFolder } from '../../support/folder.js';
import { freePort, launch, MAIN, runToEnd, startServer, until } from '../../support/process.js';
import { send } from '../../support/service.js';

const folder = useFolder();
const batchOf = (prefix: string) =>
  Array.from({ length: 1000 }, (_, index) => ({ query: `{ ${prefix}${index}${'x'.repeat(1000)} }` }));
const listOf = async ({ url }: { url: string }) => (await send(url, '/operations', undefined, { method: 'GET' })).json;
const savedIn = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

test.concurrent('it is saved while the service runs, and a kill -9 loses only what came after', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/periodic.json` };
  const first = await startServer(env);
  await send(first.url, '/signature', '{ a }');
  await until('the first save', () => existsSync(env.OPERATIONS_PATH));
  await until('the periodic save', () => readFileSync(env.OPERATIONS_PATH, 'utf8').includes('query{a}'));
  first.child.kill('SIGKILL');
  await first.exited;
  const second = await startServer(env);
  expect(await listOf(second)).toMatchObject({ total: 1, gaps: [{ cause: 'Crashed' }] });
  await second.stop();
});

test.concurrent('a stop during the first save loses nothing', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/early.json`, PORT: String(await freePort()) };
  const first = await startServer(env);
  for (const prefix of 'abcd') await send(first.url, '/signature', batchOf(prefix));
  await first.stop();
  const second = launch([process.execPath, MAIN], env);
  await until('the first reply', () => send(first.url, '/signature', '{ a }').catch(() => undefined));
  expect(await second.stop()).toBe(0);
  const third = await startServer(env);
  expect(await listOf(third)).toMatchObject({ total: 4001, gaps: [] });
  await third.stop();
});

test.concurrent('a kill -9 during a save leaves a whole file', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/killed.json` };
  for (const delayMs of [300, 100, 104, 108, 112, 116, 120]) {
    const server = await startServer(env);
    expect(server.output()).not.toContain('damaged');
    await send(server.url, '/signature', batchOf(`d${delayMs}_`));
    server.child.kill('SIGTERM');
    await sleep(delayMs);
    server.child.kill('SIGKILL');
    await server.exited;
    expect(savedIn(env.OPERATIONS_PATH).version).toBe(2);
  }
});

test.concurrent('a save that runs out of space leaves the last file and no temporary one, and then a gap', async () => {
  const OPERATIONS_PATH = folder.write('full/keep', '').replace('keep', 'table.json');
  // A limit on the size of files fails a write half way, as a full disk does.
  const server = await startServer({ OPERATIONS_PATH }, [
    'sh',
    '-c',
    'ulimit -f 100; exec "$0" "$1"',
    process.execPath,
    MAIN,
  ]);
  await until('the first save', () => existsSync(OPERATIONS_PATH));
  await send(server.url, '/signature', batchOf('a'));
  expect(await server.stop()).toBe(0);
  expect(server.output()).toContain('Cannot save the table');
  expect(readdirSync(`${folder.path}/full`).sort()).toEqual(['keep', 'table.json', 'table.json.lock']);
  const next = await startServer({ OPERATIONS_PATH });
  expect(await listOf(next)).toMatchObject({ total: 0, gaps: [{ cause: 'Crashed' }] });
  await next.stop();
});

test.concurrent('a start that fails on a port in use writes nothing', async () => {
  const OPERATIONS_PATH = `${folder.path}/port.json`;
  const other = await startServer({ SYSLOG_PORT: '0' });
  const [, SYSLOG_PORT] = await until('the syslog port', () => /udp:..[\d.]+:(\d+)/.exec(other.output()));
  for (const taken of [{ PORT: new URL(other.url).port }, { SYSLOG_PORT }]) {
    const { code, output } = await runToEnd([], { OPERATIONS_PATH, ...taken });
    expect([code, output, readdirSync(folder.path).filter((name) => name.startsWith('port'))]).toEqual([
      1,
      expect.stringContaining('EADDRINUSE'),
      [],
    ]);
  }
  await other.stop();
});

test.concurrent('a run on a disk that is full from its start leaves a gap, though the file is from a clean stop', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/full-at-start.json` };
  const first = await startServer(env);
  await send(first.url, '/signature', batchOf('a'));
  await first.stop();
  const full = await startServer(env, ['sh', '-c', 'ulimit -f 1; exec "$0" "$1"', process.execPath, MAIN]);
  await send(full.url, '/signature', '{ lost }');
  await full.stop();
  const last = await startServer(env);
  expect(await listOf(last)).toMatchObject({ total: 1000, gaps: [{ cause: 'Crashed' }] });
  await last.stop();
});

test.concurrent('a second process on the same file is refused, and leaves it to the first', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/shared.json` };
  const first = await startServer(env);
  await send(first.url, '/signature', '{ a }');
  expect(await runToEnd([], env)).toMatchObject({
    code: 1,
    output: expect.stringContaining('Another process is using it'),
  });
  await first.stop();
  const next = await startServer(env);
  expect(await listOf(next)).toMatchObject({ total: 1, gaps: [] });
  await next.stop();
});

test.concurrent('the lock of a container that crashed does not block the next start', async () => {
  folder.write('container.json.lock', 'another-host pid:[1]\n1\nid\n');
  const server = await startServer({ OPERATIONS_PATH: `${folder.path}/container.json` });
  expect(await server.stop()).toBe(0);
});

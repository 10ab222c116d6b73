// The table's file, with a real process that is stopped, killed or out of disk space.

import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { useFolder } from '../support/folder.js';
import { MAIN, runToEnd, startServer, until } from '../support/process.js';
import { send } from '../support/service.js';

const folder = useFolder();
const batchOf = (prefix: string) =>
  Array.from({ length: 1000 }, (_, index) => ({ query: `{ ${prefix}${index}${'x'.repeat(1000)} }` }));
const savedIn = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

test.concurrent('it is saved while the service runs, and a kill -9 loses only what came after', async () => {
  const env = { OPERATIONS_PATH: `${folder.path}/periodic.json` };
  const first = await startServer(env);
  await send(first.url, '/signature', '{ a }');
  await until('the periodic save', () => savedIn(env.OPERATIONS_PATH).operations.length === 1, 40_000);
  first.child.kill('SIGKILL');
  await first.exited;
  const second = await startServer(env);
  expect((await send(second.url, '/operations', undefined, { method: 'GET' })).json.total).toBe(1);
  await second.stop();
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
    expect(savedIn(env.OPERATIONS_PATH).version).toBe(1);
  }
});

test.concurrent('a save that runs out of space leaves the last file, and no temporary one', async () => {
  const OPERATIONS_PATH = folder.write('full/keep', '').replace('keep', 'table.json');
  // A limit on the size of files fails a write half way, as a full disk does.
  const server = await startServer({ OPERATIONS_PATH }, [
    'sh',
    '-c',
    'ulimit -f 100; exec "$0" "$1"',
    process.execPath,
    MAIN,
  ]);
  await send(server.url, '/signature', batchOf('a'));
  expect(await server.stop()).toBe(0);
  expect(server.output()).toContain('Cannot save the table');
  expect(savedIn(OPERATIONS_PATH)).toMatchObject({ isFinal: false, operations: [] });
  expect(readdirSync(`${folder.path}/full`).sort()).toEqual(['keep', 'table.json']);
});

test.concurrent('a start that fails on a port in use does not look like a crash', async () => {
  const OPERATIONS_PATH = `${folder.path}/port.json`;
  const other = await startServer({ SYSLOG_PORT: '0' });
  const [, SYSLOG_PORT] = await until('the syslog port', () => /udp:..[\d.]+:(\d+)/.exec(other.output()));
  for (const taken of [{ PORT: new URL(other.url).port }, { SYSLOG_PORT }]) {
    const { code, output } = await runToEnd([], { OPERATIONS_PATH, ...taken });
    expect([code, output, savedIn(OPERATIONS_PATH).isFinal]).toEqual([1, expect.stringContaining('EADDRINUSE'), true]);
  }
  await other.stop();
});

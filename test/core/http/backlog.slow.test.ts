import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { startServer, until } from '../../support/process.js';

const CONNECTIONS = 800;
const systemLimit = process.platform === 'linux' ? Number(readFileSync('/proc/sys/net/core/somaxconn', 'utf8')) : 0;

test.skipIf(systemLimit < CONNECTIONS)('a burst of connections can wait while the service is busy', async () => {
  const server = await startServer();
  server.child.kill('SIGSTOP');
  const port = Number(new URL(server.url).port);
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1'));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.child.kill('SIGKILL');
  });
  await until('all connections', () => sockets.every((socket) => !socket.connecting));
  expect(sockets.filter((socket) => socket.readyState === 'open')).toHaveLength(CONNECTIONS);
});

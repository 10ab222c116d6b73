// A real process with the image's heap, a full table, and more readers than it could answer at once.

import { expect, test } from 'vitest';
import { startServer, until } from '../../support/process.js';
import { rawClient, send } from '../../support/service.js';

async function startWithFullTable(env = {}) {
  const server = await startServer({ NODE_OPTIONS: '--max-old-space-size=256', ...env });
  for (let batch = 0; batch < 10; batch++) {
    const items = Array.from({ length: 500 }, (_, index) => ({ query: `{ f${batch}_${index}${'x'.repeat(2300)} }` }));
    await send(server.url, '/signature', items);
  }
  return server;
}

test('sixty readers of a full table all get their answers', async () => {
  const server = await startWithFullTable();
  const paths = Array.from(
    { length: 60 },
    (_, index) => `${index % 2 ? '/operations/report' : '/traffic/data'}?n=${index % 20}`,
  );
  const read = async (path: string) => {
    const response = await fetch(server.url + path);
    let bytes = 0;
    for await (const chunk of response.body) bytes += chunk.length;
    return { status: response.status, isLarge: bytes > 1_000_000 };
  };
  expect(await Promise.all(paths.map(read))).toEqual(Array(60).fill({ status: 200, isLarge: true }));
  expect(await server.stop()).toBe(0);
});

test('a reader that stalls is dropped after REQUEST_TIMEOUT_MS', async () => {
  const server = await startWithFullTable({ REQUEST_TIMEOUT_MS: '2000' });
  const { socket, closed, waitFor } = await rawClient(
    server.url,
    'GET /operations/report HTTP/1.1\r\nHost: localhost\r\n\r\n',
  );
  socket.once('data', () => socket.pause());
  await waitFor('200 OK');
  // A paused socket notices its end only when a write fails.
  await until(
    'the end of the connection',
    () => {
      socket.write('\r\n');
      return socket.destroyed;
    },
    20_000,
  );
  expect(await closed).not.toContain('f9_499');
  await server.stop();
});

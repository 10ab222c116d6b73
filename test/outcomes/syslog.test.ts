import { Socket } from 'node:dgram';
import { afterEach, expect, test, vi } from 'vitest';
import { Backlog } from '../../src/outcomes/backlog.js';
import type { BatchInput } from '../../src/outcomes/batch.js';
import { listenForSyslog } from '../../src/outcomes/syslog.js';
import { useFolder } from '../support/folder.js';
import { startService } from '../support/service.js';

const folder = useFolder();
afterEach(() => vi.restoreAllMocks());

/** Hands the messages to a listener in one turn of the event loop, so that no timer ends a batch. */
async function receive(messages: string[], hasRoom: boolean) {
  const batches: string[] = [];
  let dropped = 0;
  const backlog = new Backlog();
  for (let count = 0; count < (hasRoom ? 0 : 1000); count++) backlog.reserve().grow(new Uint8Array(100_000));
  const outcomes = {
    backlog,
    add: async (_source: string, { bytes }: BatchInput) => batches.push(Buffer.from(bytes).toString()),
    countDroppedRecord: () => dropped++,
  };
  const bind = vi.spyOn(Socket.prototype, 'bind');
  const listener = await listenForSyslog({ host: '127.0.0.1', port: 0, outcomes, errors: {} } as never);
  const socket = bind.mock.contexts[0] as Socket;
  try {
    for (const message of messages) socket.emit('message', Buffer.alloc(message.length, message));
  } finally {
    listener.close();
  }
  return { batches, dropped };
}

test('a message that does not fit in a batch begins the next, so that none is cut', async () => {
  const messages = ['a', 'b', 'c'].map((letter) => letter.repeat(60_000));
  const { batches } = await receive(messages, true);
  expect(batches.map((batch) => batch.split('\n').map((line) => line.length))).toEqual([
    [60_000, 60_000, 0],
    [60_000, 0],
  ]);
});

test('messages for which there is no room are dropped and counted', async () => {
  expect(await receive(['a', 'b'], false)).toEqual({ batches: [], dropped: 2 });
});

test('messages that have not been read when the service stops still reach the saved table', async () => {
  const OPERATIONS_PATH = `${folder.path}/table.json`;
  const bind = vi.spyOn(Socket.prototype, 'bind');
  const first = await startService({ OPERATIONS_PATH, SYSLOG_PORT: '0' });
  const message = `<190>nginx: ${JSON.stringify({ query: '{ late }', duration_ms: 7 })}`;
  (bind.mock.contexts[0] as Socket).emit('message', Buffer.from(message));
  await first.stop();
  const second = await startService({ OPERATIONS_PATH });
  expect((await second.get('/operations')).operations).toMatchObject([{ count: 1, totalMs: 7 }]);
});

import { Server } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { endOfTurn, noteNewConnection } from '../../../src/core/http/end-of-turn.js';
import { rawClient, rawPost, startService } from '../../support/service.js';

function stopClock() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
}

test('connections that wait together are all accepted before any of them is answered', async () => {
  const service = await startService();
  stopClock();
  const emit = vi.spyOn(Server.prototype, 'emit');
  onTestFinished(() => emit.mockRestore());
  const acceptedAtReply = async () => {
    const { socket } = await rawClient(service.url, rawPost('/signature', '{ a }'));
    await new Promise((resolve) => socket.once('data', resolve));
    return emit.mock.calls.filter(([event]) => event === 'connection').length;
  };
  expect(Math.min(...(await Promise.all(Array.from({ length: 30 }, acceptedAtReply))))).toBe(30);
});

test('a steady stream of connections cannot hold requests up for long', async () => {
  stopClock();
  let waitedMs = 0;
  let isWaiting = true;
  const connectEachTurn = () => {
    if (!isWaiting) return;
    noteNewConnection();
    vi.advanceTimersByTime(1);
    if (++waitedMs < 1000) setImmediate(connectEachTurn);
  };
  connectEachTurn();
  await endOfTurn();
  isWaiting = false;
  expect(waitedMs).toBeLessThan(50);
});

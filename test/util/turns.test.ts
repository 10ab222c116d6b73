import { randomBytes } from 'node:crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { concatInTurns, forEachInTurns } from '../../src/util/turns.js';

afterEach(() => vi.restoreAllMocks());

test('slow visits each get a turn of their own, even after many quick ones', async () => {
  let now = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const slowPerTurn = [0];
  let ticker = setImmediate(function tick() {
    slowPerTurn.push(0);
    ticker = setImmediate(tick);
  });
  await forEachInTurns([...Array(1000).fill(0), ...Array(100).fill(2)], (ms) => {
    now += ms;
    if (ms > 0) slowPerTurn[slowPerTurn.length - 1]++;
  });
  clearImmediate(ticker);
  const [first, ...later] = slowPerTurn.filter(Boolean);
  expect(first).toBeLessThanOrEqual(16);
  expect(later).toEqual(Array(100 - first).fill(1));
});

test('buffers of any size are joined whole', async () => {
  const parts = [0, 1, 256 * 1024, 700_000, 0, 5].map((length) => randomBytes(length));
  expect((await concatInTurns(parts)).equals(Buffer.concat(parts))).toBe(true);
});

import { afterEach, expect, test, vi } from 'vitest';
import { BusiestSeries } from '../../src/traffic/series.js';
import { newTraffic } from '../support/traffic.js';

afterEach(() => vi.useRealTimers());

test('junk loses its places, no counter goes down, the usual name wins, and each request counts once', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const series = new BusiestSeries(2, 100);
  const { see } = newTraffic(100, { series });
  const read = async () =>
    Object.fromEntries((await series.read()).map(({ labels, count }) => [labels.name || labels.signature, count]));
  for (const key of ['j1', 'j2', 'j3']) see(key);
  expect(await read()).toEqual({ j1: 1, j2: 1, other: 1 });
  see('a', 100);
  see('b', 10);
  expect(await read()).toEqual({ a: 100, b: 10, other: 1 });
  vi.advanceTimersByTime(86_400_000);
  see('j4');
  expect(await read()).toEqual({ a: 100, b: 10, other: 2 });
  see('c', 30);
  see('d', 20);
  expect(await read()).toEqual({ c: 30, d: 20, other: 2 });
  see('a', 110, { operationName: 'Renamed' });
  expect(await read()).toEqual({ a: 210, c: 30, other: 2 });
  see('a', 100, { operationName: 'Renamed' });
  expect(await read()).toEqual({ Renamed: 310, c: 30, other: 2 });
});

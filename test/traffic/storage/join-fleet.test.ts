import { afterEach, expect, test, vi } from 'vitest';
import { joinFleet } from '../../../src/traffic/storage/join-fleet.js';
import { MemoryRedis } from '../../support/memory-redis.js';
import { newTraffic, SECOND, START } from '../../support/traffic.js';

afterEach(() => vi.useRealTimers());

test('a replica writes five seconds after its last write, also if a read caused that one', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const redis = Object.assign(
    new MemoryRedis(() => START).connect(() => true),
    { on() {} },
  );
  const { fleet, start, close } = joinFleet(redis as never, newTraffic().traffic);
  start();
  vi.advanceTimersByTime(4 * SECOND);
  await fleet.read();
  const write = vi.spyOn(fleet.writer, 'write');
  vi.advanceTimersByTime(4 * SECOND);
  expect(write).toHaveBeenCalledTimes(0);
  vi.advanceTimersByTime(SECOND);
  expect(write).toHaveBeenCalledTimes(1);
  await close();
});

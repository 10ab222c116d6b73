import { afterEach, expect, test, vi } from 'vitest';
import { sign } from '../../src/core/signing/result.js';
import { Budget } from '../../src/normalizer/index.js';
import { SharedResults } from '../../src/persisted/shared-results.js';
import { sha256 } from '../support/persisted.js';

/** The stand-in for Redis is always ready and always empty. */
function setUp() {
  const redis = {
    isReady: true,
    on() {},
    write: vi.fn(async () => {}),
    getMany: vi.fn(async (keys: string[]) => keys.map(() => null)),
  };
  return { redis, shared: new SharedResults(redis as never, 30_000) };
}

afterEach(() => vi.restoreAllMocks());

test('at most 1,000 results are written in a second, and the rest when they are used again', () => {
  const { redis, shared } = setUp();
  const result = sign({ document: '{ a }', operationName: null, algorithm: 'structural' }, new Budget());
  const now = vi.spyOn(performance, 'now').mockReturnValue(1000);
  for (let index = 0; index <= 1000; index++) shared.share(`id${index}`, result);
  expect(redis.write).toHaveBeenCalledTimes(1000);
  now.mockReturnValue(2000);
  shared.share('id1000', result);
  expect(redis.write).toHaveBeenCalledTimes(1001);
});

test('a look-up is skipped while too many keys wait for Redis', async () => {
  const { redis, shared } = setUp();
  const ids = Array.from({ length: 4097 }, (_, index) => sha256(`{ a${index} }`));
  await shared.fetch(ids.map((id) => ({ id, algorithm: 'structural', operationName: '' })));
  expect(shared.failures).toEqual({ miss: 4096, error: 0, skipped: 1 });
  expect(redis.getMany.mock.calls.flat(2)).toHaveLength(4096);
});

import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FileWatcher } from '../../src/util/file-watcher.js';
import { FileError, toFileError } from '../../src/util/files.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Starts a watcher, and then changes its files. Every load fails with `state.failure` while that is set. */
async function watchChange(failure: unknown, fileCount = 1) {
  const state = { version: '1', failure: undefined as unknown, loads: 0, errors: [] as unknown[] };
  const watcher = new FileWatcher({
    list: async () => new Map(Array.from({ length: fileCount }, (_, index) => [`${index}.json`, state.version])),
    load: async () => {
      state.loads++;
      if (state.failure) throw state.failure;
    },
    onError: (error) => state.errors.push(error),
  });
  await watcher.start();
  return Object.assign(state, { version: '2', failure, loads: 0 });
}

test.each([
  ['too many open files', toFileError('m.json', { code: 'EMFILE' })],
  ['a file that was briefly gone', toFileError('m.json', { code: 'ENOENT' })],
  ['a worker that died', new Error('The worker thread stopped.')],
])('a load is tried again after %s, ever less often, and reported once', async (_, failure) => {
  const state = await watchChange(failure);
  await vi.advanceTimersByTimeAsync(10_000);
  expect([state.loads, state.errors]).toEqual([5, [failure]]);
  state.failure = undefined;
  await vi.advanceTimersByTimeAsync(120_000);
  expect([state.loads, state.errors]).toEqual([6, [failure]]);
});

test('bad content is not loaded again until it changes', async () => {
  const state = await watchChange(new FileError('m.json', 'It is not valid JSON: it ends too early.'));
  await vi.advanceTimersByTimeAsync(10_000);
  expect([state.loads, state.errors.length]).toEqual([1, 1]);
});

test('thousands of files are polled less often', async () => {
  const state = await watchChange(undefined, 3000);
  await vi.advanceTimersByTimeAsync(2900);
  expect(state.loads).toBe(0);
  await vi.advanceTimersByTimeAsync(200);
  expect(state.loads).toBe(1);
});

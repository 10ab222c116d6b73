import { pino } from 'pino';
import { afterEach, expect, test, vi } from 'vitest';
import { WatchedManifests } from '../../src/persisted/manifests.js';
import { WorkerThread } from '../../src/util/worker-thread.js';
import { useFolder } from '../support/folder.js';
import { until } from '../support/process.js';

const folder = useFolder();
afterEach(() => void vi.restoreAllMocks());

test('a manifest that could not be read is loaded later, although it has not changed again', async () => {
  folder.write('m.json', { old: '{a}' });
  const logs: Record<string, unknown>[] = [];
  const manifests = new WatchedManifests(folder.path, pino({}, { write: (line) => logs.push(JSON.parse(line)) }));
  await manifests.start();
  const failure = { code: 'EMFILE' };
  vi.spyOn(WorkerThread.prototype, 'call').mockRejectedValueOnce(failure).mockRejectedValueOnce(failure);
  folder.write('m.json', { new: '{b}' });
  await until('the failure', () => logs.length > 1);
  expect(manifests.index.has('old')).toBe(true);
  await until('the retry', () => manifests.index.has('new')).finally(() => manifests.close());
  expect(logs.map(({ msg, reason }) => reason ?? msg)).toEqual([
    'Loaded persisted documents',
    'It cannot be read (EMFILE).',
    'Loaded persisted documents',
  ]);
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadManifests } from '../../src/persisted/manifests.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();

test("a worker's FileError still tells a failure to read from bad content", async () => {
  folder.write('broken.json', '{');
  const [missing, broken] = ['missing.json', 'broken.json'].map((name) => join(folder.path, name));
  expect(Object.fromEntries(await loadManifests([missing, broken]))).toMatchObject({
    [missing]: { reason: 'There is no such file or folder.', isTransient: true },
    [broken]: { reason: expect.stringContaining('JSON'), isTransient: false },
  });
});

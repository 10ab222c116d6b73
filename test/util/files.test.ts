import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join, relative } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { listFiles } from '../../src/util/files.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();
const FILES = ['a', 'b', 'c', 'd'].map((name) => join(name, 'query.graphql'));
for (const file of FILES) folder.write(file, '{ a }');

const list = async () =>
  [...(await listFiles(folder.path, () => true)).keys()].map((file) => relative(folder.path, file));

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

test.each([
  ['too large for a double, as on NTFS', (count: bigint) => 2n ** 60n + count],
  ['all zero, as on some network drives', () => 0n],
])('every folder is read when inode numbers are %s', async (_, inodeOf) => {
  const { stat } = fs.promises;
  let count = 0n;
  const spy = vi.spyOn(fs.promises, 'stat').mockImplementation(async (path, options) => {
    const ino = inodeOf(count++);
    return Object.assign(await stat(path, options), { ino: options?.bigint ? ino : Number(ino) });
  });
  syncBuiltinESMExports();
  expect(await list()).toEqual(FILES);
  expect(spy).toHaveBeenCalled();
});

test('a link back to a parent is not followed for ever', async () => {
  fs.symlinkSync('..', join(folder.path, 'b/parent'));
  expect(await list()).toEqual(FILES);
});

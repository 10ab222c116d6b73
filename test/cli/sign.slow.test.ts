import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();

test('a pipe in a folder is not waited for, and only ten files in other languages are listed', async () => {
  folder.write('q.graphql', '{ a }');
  for (let index = 0; index < 12; index++) folder.write(`job${index}.py`, 'QUERY = "query Job { job }"');
  execFileSync('mkfifo', [join(folder.path, 'pipe.js')]);
  const { code, err } = await cli(['sign', folder.path]);
  expect([code, ...err.trim().split('\n').slice(10)]).toEqual([
    0,
    'Signed 1 operation. Not accounted for: 12 files in other languages or formats.',
  ]);
});

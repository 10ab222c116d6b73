// Each way in which an input can fail must show in what the command says, and not only in its exit code.

import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { LIBRARY_PATH } from '../support/schema.js';

const folder = useFolder();
const sound = folder.write('sound.graphql', '{ book { pages } }');
const broken = folder.write('broken.graphql', '{ book {');
const missing = `${folder.path}/missing`;
const doublingFragments = Array.from(
  { length: 40 },
  (_, n) => `fragment F${n} on T { a { ...F${n + 1} } b { ...F${n + 1} } }`,
);

test.each([
  { input: 'is missing', file: missing },
  { input: 'cannot be parsed', file: broken },
  { input: 'is empty', file: folder.write('empty.graphql', '') },
  {
    input: 'cannot be signed',
    file: folder.write('bomb.graphql', `{ ...F0 } ${doublingFragments.join(' ')} fragment F40 on T { c }`),
  },
])("check's evidence is incomplete if an input $input", async ({ file }) => {
  const { code, out } = await cli([
    'check',
    '--json',
    '--schema',
    LIBRARY_PATH,
    '--proposed',
    LIBRARY_PATH,
    sound,
    file,
  ]);
  expect({ code, incomplete: JSON.parse(out).incomplete }).toEqual({ code: 1, incomplete: ['InputFailed'] });
});

test('digest calls its input empty only if it could read it', async () => {
  expect((await cli(['digest'])).err).toContain('The input is empty.');
  expect((await cli(['digest', missing])).err).toMatch(/Nothing could be signed\.\n$/);
});

test('sign says that it found no operation only if no error explains that', async () => {
  expect((await cli(['sign'])).err).toContain('No operation was found.');
  expect(await cli(['sign', broken])).toMatchObject({ code: 1, err: expect.not.stringContaining('No operation') });
});

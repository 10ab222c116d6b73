import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openLog } from '../../src/cli/log-files.js';
import { toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();
const LOG = toLines(Array.from({ length: 300 }, (_, index) => ({ query: `{ f${index} }` })));
const PACKED = gzipSync(LOG);

async function read(content: Buffer) {
  const { chunks, padding } = await openLog(folder.write('log', content), undefined, () => {});
  let text = '';
  try {
    for await (const chunk of chunks) text += chunk;
    return { text, padding, code: undefined };
  } catch (error) {
    return { text, padding, code: (error as NodeJS.ErrnoException).code };
  }
}

test.each([
  ['a wrong checksum', Buffer.concat([PACKED.subarray(0, -8), Buffer.alloc(8, 1)])],
  ['rubbish after it', Buffer.concat([PACKED, Buffer.from('rubbish'.repeat(999))])],
  ['no end', PACKED.subarray(0, -3)],
])('gzip with %s gives every line, and then the error', async (_, content) => {
  expect(await read(content)).toMatchObject({ text: LOG, code: expect.stringMatching(/^Z_/) });
});

test.each([3, 4, 600_001])('%i leading NUL bytes are not taken for UTF-16', async (padding) => {
  expect(await read(Buffer.concat([Buffer.alloc(padding), Buffer.from(LOG)]))).toEqual({ text: LOG, padding });
});

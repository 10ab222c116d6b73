import { Readable } from 'node:stream';
import { constants, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { gunzipCarefully } from '../../../src/logs/formats/gunzip.js';
import { openLog } from '../../../src/logs/formats/log-files.js';
import { toLines } from '../../support/cli.js';
import { useFolder } from '../../support/folder.js';

const folder = useFolder();
const LOG = toLines(Array.from({ length: 300 }, (_, index) => ({ query: `{ f${index} }` })));
const PACKED = gzipSync(LOG);

async function collect(chunks: AsyncIterable<Buffer>) {
  let text = '';
  try {
    for await (const chunk of chunks) text += chunk;
    return { text, code: undefined };
  } catch (error) {
    return { text, code: (error as NodeJS.ErrnoException).code };
  }
}

async function read(content: Buffer) {
  const { chunks, padding } = await openLog(folder.write('log', content), undefined, () => {});
  return { ...(await collect(chunks)), padding };
}

const readPiped = (content: Buffer) => collect(gunzipCarefully(Readable.from([content])));

describe.each([
  ['file', read],
  ['pipe', readPiped],
])('a gzipped %s', (_, readGzip) => {
  const unfinished = gzipSync(LOG, { finishFlush: constants.Z_SYNC_FLUSH });

  test.each([
    ['a wrong checksum', Buffer.concat([PACKED.subarray(0, -8), Buffer.alloc(8, 1)])],
    ['rubbish after it', Buffer.concat([PACKED, Buffer.from('rubbish'.repeat(999))])],
    ['more after 512 zeros', Buffer.concat([PACKED, Buffer.alloc(512), PACKED])],
    ['more after 600,000 zeros', Buffer.concat([PACKED, Buffer.alloc(600_000), PACKED])],
    ['more after zeros that end a step', Buffer.concat([PACKED, Buffer.alloc(65_536 - PACKED.length), PACKED])],
    ['a damaged block', Buffer.concat([unfinished, Buffer.alloc(99, 0xff)])],
    ['no end', PACKED.subarray(0, -3)],
  ])('with %s gives every line, and then the error', async (_, content) => {
    expect(await readGzip(content)).toMatchObject({ text: LOG, code: expect.stringMatching(/^Z_/) });
  });

  test('gives no line twice if the damage comes after much that was sound', async () => {
    const content = Buffer.concat([...Array(100).fill(PACKED), Buffer.from('rubbish')]);
    expect((await readGzip(content)).text === LOG.repeat(100)).toBe(true);
  });

  test('may have several parts, and zeros at its end', async () => {
    const content = Buffer.concat([PACKED, PACKED, Buffer.alloc(40_000)]);
    expect(await readGzip(content)).toMatchObject({ text: LOG + LOG, code: undefined });
  });
});

test.each([3, 4, 600_001])('%i leading NUL bytes are not taken for UTF-16', async (padding) => {
  expect(await read(Buffer.concat([Buffer.alloc(padding), Buffer.from(LOG)]))).toEqual({ text: LOG, padding });
});

import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Backlog } from '../../src/outcomes/backlog.js';

const KIB = 1024;

test.each([
  { bytes: 0, most: 512 },
  { bytes: 240 * KIB, most: 32 },
])('the pool for small batches takes $most of $bytes bytes, and leaves the large ones theirs', ({ bytes, most }) => {
  const backlog = new Backlog();
  const chunk = new Uint8Array(bytes);
  const taken = Array.from({ length: 1000 }, () => backlog.reserve()).filter(({ grow }) => grow(chunk));
  expect(taken).toHaveLength(most);
  expect(backlog.reserve().grow(new Uint8Array(1024 * KIB))).toBe(true);
  taken[0].free();
  expect([backlog.reserve().grow(chunk), backlog.reserve().grow(chunk)]).toEqual([true, false]);
});

test.each(['gzip', undefined])('gzipped batches with the header %s leave the small ones their room', (header) => {
  const backlog = new Backlog();
  const gzipped = gzipSync(randomBytes(100 * KIB));
  for (let batch = 0; batch < 1000; batch++) {
    const { grow } = backlog.reserve(header);
    if (grow(gzipped.subarray(0, KIB))) grow(gzipped.subarray(KIB));
  }
  expect(backlog.reserve(header).grow(gzipped)).toBe(false);
  expect(backlog.reserve().grow(new Uint8Array(100))).toBe(true);
});

test('the small batches that wait are read before the backlog counts as drained', async () => {
  const backlog = new Backlog();
  let isRead = false;
  backlog.enqueue({ format: 'json', bytes: new Uint8Array(10), contentEncoding: undefined }, async () => {
    await setImmediate();
    isRead = true;
  });
  await backlog.drained();
  expect(isRead).toBe(true);
});

test.each([
  { name: 'long', bytes: new Uint8Array(300 * KIB) },
  { name: 'compressed', bytes: new Uint8Array(9 * KIB), contentEncoding: 'gzip' },
  { name: 'undeclared gzip', bytes: gzipSync(randomBytes(9 * KIB)) },
])('small batches wait for one $name batch at most, and all are read one at a time', async (large) => {
  const backlog = new Backlog();
  const events: string[] = [];
  const enqueue = (input: object, name: string) =>
    backlog.enqueue({ format: 'json', bytes: new Uint8Array(10), contentEncoding: undefined, ...input }, async () => {
      events.push(name);
      await setImmediate();
      events.push('done');
      if (name === 'large 1') throw new Error('A batch that fails must not stop the line.');
    });
  for (const name of ['large 1', 'large 2', 'large 3']) enqueue(large, name).catch(() => {});
  await setImmediate();
  enqueue({ bytes: new Uint8Array(240 * KIB), contentEncoding: 'identity' }, 'small 1');
  enqueue({ contentEncoding: 'gzip' }, 'small 2');
  await backlog.drained();
  expect(events).toEqual(['large 1', 'small 1', 'small 2', 'large 2', 'large 3'].flatMap((name) => [name, 'done']));
});

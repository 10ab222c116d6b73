import { expect, test } from 'vitest';
import { Backlog } from '../../src/outcomes/backlog.js';

const KIB = 1024;

test.each([
  { bytes: 0, most: 512 },
  { bytes: 240 * KIB, most: 32 },
])('the pool for small batches takes $most of $bytes bytes, and leaves the large ones theirs', ({ bytes, most }) => {
  const backlog = new Backlog();
  const taken = Array.from({ length: 1000 }, () => backlog.reserve()).filter(({ grow }) => grow(bytes));
  expect(taken).toHaveLength(most);
  expect(backlog.reserve().grow(1024 * KIB)).toBe(true);
  taken[0].free();
  expect([backlog.reserve().grow(bytes), backlog.reserve().grow(bytes)]).toEqual([true, false]);
});

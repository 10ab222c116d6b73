import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { BusiestSeries } from '../../src/traffic/series.js';
import { summarize } from '../../src/traffic/summary/operation.js';
import { OperationTable, totalOf } from '../../src/traffic/summary/summary.js';
import { sha256 } from '../support/persisted.js';

function tableOf(maxEntries: number, maxBytes = 1e9) {
  const table = new OperationTable({ maxEntries, maxBytes, maxPendingIds: 10 });
  const see = (key: string, times = 1, rest = {}) => {
    const result = {
      signature: sha256(key),
      algorithm: 'structural',
      operationType: 'query',
      operationName: key,
      redactedText: `query{${key}}`,
      ...rest,
    };
    for (let count = 0; count < times; count++) table.record(result as never, { time: 1 });
  };
  return { table, see, countOf: (key: string) => table.entries.get(sha256(key))?.count };
}

afterEach(() => vi.useRealTimers());

test('no count is too high, and the table stays within its bounds', () => {
  const property = fc.property(fc.array(fc.nat(30), { maxLength: 400, size: 'max' }), (keys) => {
    const { table, see, countOf } = tableOf(8, 9000);
    for (const key of keys) see(`k${key}`, 1, { redactedText: 'x'.repeat(key * 40) });
    for (const key of new Set(keys))
      expect(countOf(`k${key}`) ?? 0).toBeLessThanOrEqual(keys.filter((other) => other === key).length);
    expect([totalOf(table.view()), table.entries.size <= 8]).toEqual([keys.length, true]);
    expect(table.entries.all().reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThanOrEqual(9000);
  });
  fc.assert(property, { seed: 1 });
});

test.each([1, 2])('junk that comes %i times pushes out no busy operation, and a busy newcomer gets in', (repeats) => {
  const { see, countOf } = tableOf(50);
  see('busy', 1000);
  for (let index = 0; index < 10_000; index++) {
    see(`junk${index}`, repeats);
    if (index >= 5000 && index % 10 === 0) see('newcomer');
  }
  expect([countOf('busy'), countOf('newcomer')]).toEqual([1000, 499]);
});

test('one-offs push out nothing, whether entries or bytes ran out', () => {
  for (const { see, countOf } of [tableOf(2), tableOf(100, 5000)]) {
    see('first');
    for (let index = 0; index < 1000; index++) see(`junk${index}`, 1, { redactedText: 'x'.repeat(2000) });
    expect(countOf('first')).toBe(1);
  }
});

test('an entry that grows past the bound on bytes pushes out the least busy', () => {
  const { table, see, countOf } = tableOf(10, 5000);
  see('rare');
  see('grows', 2, { redactedText: '' });
  see('grows', 1, { redactedText: 'x'.repeat(3500) });
  expect([countOf('rare'), countOf('grows'), table.view().unlisted]).toEqual([undefined, 3, { NotInTable: 1 }]);
});

test('past the bound on unknown ids, the oldest are forgotten and count for good', () => {
  const { unlisted } = tableOf(1).table;
  const ids = Array.from({ length: 11 }, (_, index) => sha256(`id${index}`));
  for (const id of ids) unlisted.addUnsigned({ cause: 'PersistedQueryOnly', id }, 1);
  const { causes, pendingIds } = unlisted.toStored();
  expect([causes, Object.keys(pendingIds)]).toEqual([{ PersistedQueryOnly: { count: 2, lastSeen: 1 } }, ids.slice(2)]);
});

test.each([
  ['query@a{a(x:)@b{c ...on T{d}} a e ...on Q@f(g:){h{i} ...@j{k}} ...on R{l}}', 'a, e, h, k, l'],
  ['mutation{}', ''],
  [`query{${'a'.repeat(200)}}`, `${'a'.repeat(120)}...`],
])('the summary of %s', (redactedText, summary) => expect(summarize(redactedText)).toBe(summary));

test('series: junk loses its places, no counter goes down, a name stays, and each request counts once', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { table, see } = tableOf(100);
  const series = new BusiestSeries(table, 2);
  const read = async () =>
    Object.fromEntries((await series.read()).map(({ labels, count }) => [labels.name || labels.signature, count]));
  for (const key of ['j1', 'j2', 'j3']) see(key);
  expect(await read()).toEqual({ j1: 1, j2: 1, other: 1 });
  see('a', 100);
  see('b', 10);
  expect(await read()).toEqual({ a: 100, b: 10, other: 1 });
  vi.advanceTimersByTime(86_400_000);
  see('j4');
  expect(await read()).toEqual({ a: 100, b: 10, other: 2 });
  see('c', 30);
  see('d', 20);
  expect(await read()).toEqual({ c: 30, d: 20, other: 2 });
  see('a', 50, { operationName: 'renamed' });
  expect(await read()).toEqual({ a: 150, c: 30, other: 2 });
});

test('a name of over 128 characters is not kept', () => {
  const { table, see } = tableOf(1);
  for (const length of [128, 129]) see('key', 1, { operationName: 'N'.repeat(length) });
  expect(table.entries.all()[0].names).toEqual(['N'.repeat(128)]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { totalOf } from '../../../src/traffic/answers/view.js';
import { DamagedDataError, itemsOf } from '../../../src/traffic/storage/format.js';
import { pack, unpack } from '../../../src/traffic/storage/packing.js';
import { addDuration, emptyDurations, percentileMs } from '../../../src/traffic/summary/durations.js';
import { type History, mergeHistories } from '../../../src/traffic/summary/history.js';
import { boundsFor, merge, trim } from '../../../src/traffic/summary/summary.js';
import { Random } from '../../support/random.js';
import { DAY, MINUTE, newTraffic, START } from '../../support/traffic.js';

async function anyHistory(random: Random): Promise<History> {
  const { see, clock, traffic } = newTraffic();
  for (let count = random.below(30); count > 0; count--) {
    clock.elapsed += random.below(MINUTE);
    const outcome = { durationMs: random.below(5000), isFailure: random.oneIn(3), isBatched: random.oneIn(5) };
    const client = { name: random.pick(['', 'ios', 'web']), version: random.pick([null, '1', '2']) };
    see(`f${random.below(5)}`, 1, { ...client, outcome, operationName: random.pick([null, 'A', 'B']) });
    if (random.oneIn(5)) traffic.recordUnsigned({ cause: 'Overloaded' });
  }
  return (await traffic.read()).history;
}

/** The order of maps and of lists of objects means nothing. */
function sorted(value: unknown): string {
  const byText = (items: unknown[]) => items.map(sorted).sort();
  if (value instanceof Map) return `${byText([...value].map(([key, item]) => ({ key, item })))}`;
  if (Array.isArray(value)) return `[${typeof value[0] === 'object' ? byText(value) : value}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${key}:${sorted(item)}`).sort()}}`;
}

test('neither the order nor the grouping of merges changes the result, and nor does storing it', async () => {
  for (let seed = 1; seed <= 40; seed++) {
    const random = new Random(seed);
    const [a, b, c] = [await anyHistory(random), await anyHistory(random), await anyHistory(random)];
    const before = sorted([a, b, c]);
    const merged = await mergeHistories(await mergeHistories(a, b), c);
    expect(sorted(await mergeHistories(b, await mergeHistories(c, a)))).toBe(sorted(merged));
    expect(sorted(await unpack(await pack(merged)))).toBe(sorted(merged));
    expect(sorted((await unpack(await pack(b), a.table)).table)).toBe(sorted(await merge(a.table, b.table)));
    expect(totalOf(merged.table)).toBe(totalOf(a.table) + totalOf(b.table) + totalOf(c.table));
    expect(sorted([a, b, c])).toBe(before);
  }
});

test('no count is too high, none is lost, and the table stays within its bounds', async () => {
  const property = fc.asyncProperty(fc.array(fc.nat(30), { maxLength: 400, size: 'max' }), async (keys) => {
    const { see, clock, view } = newTraffic(8);
    for (const key of keys) {
      clock.elapsed += key * 500;
      see(`k${key}`);
    }
    const { operations, total } = await view();
    for (const { text, count } of operations)
      expect(count).toBeLessThanOrEqual(keys.filter((key) => text === `query{k${key}}`).length);
    expect({ total, fits: operations.length <= 8 }).toEqual({ total: keys.length, fits: true });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each([1, 2])(
  'junk that comes %i times pushes out no busier operation, and a busy newcomer gets in',
  async (times) => {
    const { see, clock, entries } = newTraffic(50);
    see('busy', 1000);
    see('modest', 10);
    for (let index = 0; index < 10_000; index++) {
      clock.elapsed += 200;
      see(`junk${index}`, times);
      if (index >= 5000 && index % 10 === 0) see('newcomer');
    }
    const { busy, modest, newcomer } = await entries();
    expect({ busy: busy.count, modest: modest.count }).toEqual({ busy: 1000, modest: 10 });
    expect(newcomer.count).toBeGreaterThan(490);
  },
);

test('long texts are bounded, and what does not fit is counted', async () => {
  const { see, view } = newTraffic(100);
  see('first', 2);
  for (let index = 0; index < 90; index++) see(`long${index}`, 1, { redactedText: 'x'.repeat(30_000) });
  const { operations, total } = await view();
  expect(operations.reduce((sum, { text }) => sum + text.length, 0)).toBeLessThanOrEqual(boundsFor(100).textBytes);
  expect({ total, first: operations.find(({ text }) => text === 'query{first}')?.count }).toEqual({
    total: 92,
    first: 2,
  });
});

test('past the bound on unknown ids, the oldest are forgotten and count for good', async () => {
  const { traffic, clock } = newTraffic();
  for (const letter of 'abc') {
    clock.elapsed++;
    traffic.recordUnsigned({ cause: 'PersistedQueryOnly', id: letter.repeat(64) });
  }
  const { ids, counts } = await trim((await traffic.read()).history.table, { ...boundsFor(1), ids: 2 }, START + DAY);
  expect([...ids.values()].map(({ lastSeen }) => lastSeen - START)).toEqual([3, 2]);
  expect([...counts.values()]).toMatchObject([{ cause: 'PersistedQueryOnly', count: 1 }]);
});

test('the busiest names are shown, however late they came, and none of over 128 characters', async () => {
  const { see, entries } = newTraffic();
  for (let index = 0; index < 500; index++) {
    see('a', 1, { operationName: `Junk${index}` });
    if (index > 100 && index % 5 === 0) see('a', 1, { operationName: 'Real' });
  }
  for (const length of [128, 129]) see('b', 1, { operationName: 'N'.repeat(length) });
  const { a, b } = await entries();
  expect({ a: a.names[0], b: b.names }).toEqual({ a: 'Real', b: ['N'.repeat(128)] });
});

test.each([
  ['coarse', 0.05],
  ['exact', 0.01],
] as const)('%s percentiles are within %f at any scale', (precision, tolerance) => {
  for (const scale of [0.0001, 0.37, 1, 53]) {
    const durations = emptyDurations(precision);
    for (let step = 1; step <= 20_000; step++) addDuration(durations, 0.05 + step * scale);
    for (const share of [0.5, 0.95, 0.99])
      expect(Math.abs(percentileMs(durations, share) / (0.05 + share * 20_000 * scale) - 1)).toBeLessThan(tolerance);
  }
});

test('a history of megabytes is stored whole, also with names outside ASCII, and a cut one is refused', async () => {
  const { see, traffic } = newTraffic();
  for (let count = 0; count < 5000; count++) see(`f${count % 100}`, 1, { name: '語'.repeat(60) + (count % 49) });
  const { history } = await traffic.read();
  const packed = await pack(history);
  expect(sorted(await unpack(packed))).toBe(sorted(history));
  for (const length of [0, packed.length >> 1])
    await expect(unpack(packed.subarray(0, length))).rejects.toThrow(DamagedDataError);
});

test('what is kept has each text once and each figure once, and a reading of the running period stands still', async () => {
  const { see, clock, traffic } = newTraffic();
  const seeOnce = () => see('f0', 1, { name: 'web', outcome: { durationMs: 5 } });
  seeOnce();
  const { history: running } = await traffic.read();
  seeOnce();
  expect(totalOf(running.table)).toBe(1);
  clock.elapsed += 5 * MINUTE;
  const kept = JSON.stringify([...itemsOf((await traffic.read()).history)].filter((item) => item.operation));
  // The operation and its one client each have a total.
  expect({ texts: kept.match(/query\{f0\}/g), totals: kept.match(/"totalMs":10/g) }).toMatchObject({
    texts: { length: 1 },
    totals: { length: 2 },
  });
});

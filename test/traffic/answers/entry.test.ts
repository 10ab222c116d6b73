import { expect, test } from 'vitest';
import { isSlower } from '../../../src/traffic/answers/slower.js';
import { topLevelFields } from '../../../src/traffic/answers/top-level-fields.js';
import { Random } from '../../support/random.js';
import { HOUR, MINUTE, newTraffic } from '../../support/traffic.js';

/** Durations are log-normal: one in twenty takes over three times the median. */
function noisyTraffic(seed: number) {
  const random = new Random(seed);
  const setUp = newTraffic();
  const normal = () => random.list(12, 12, () => random.below(1000) / 1000).reduce((sum, one) => sum + one, -6);
  const send = (field: string, times: number, medianMs: number) => {
    for (let count = 0; count < times; count++)
      setUp.see(field, 1, { outcome: { durationMs: medianMs * Math.exp(0.7 * normal()), isFailure: false } });
  };
  return { ...setUp, send };
}

test('a busy operation that goes from 80 to 300 ms is marked within ten minutes, whenever that happens', async () => {
  for (const deployAt of [60, 62, 64]) {
    const { send, clock, entries } = noisyTraffic(deployAt);
    for (let minute = 0; minute < deployAt + 10; minute++) {
      clock.elapsed = minute * MINUTE;
      send('a', 60, minute < deployAt ? 80 : 300);
    }
    const { a } = await entries();
    expect(a).toMatchObject({ change: 'slower', medianMsBefore: expect.closeTo(80, -1.2) });
  }
});

test('steady noisy traffic marks nothing', async () => {
  const { send, clock, entries } = noisyTraffic(1);
  const marked = [];
  for (let minute = 0; minute < 180; minute++) {
    clock.elapsed = minute * MINUTE;
    for (let index = 0; index < 30; index++) send(`f${index}`, 1 + (index % 10), 80);
    if (minute % 3 === 0) marked.push(...Object.values(await entries()).filter(({ change }) => change));
  }
  expect(marked).toEqual([]);
});

test('an operation is new for an hour, unless it came with the start', async () => {
  const { see, clock, entries } = newTraffic();
  const changes = async () => Object.values(await entries()).map(({ change }) => change);
  see('old');
  clock.elapsed += 10 * MINUTE;
  see('added');
  expect(await changes()).toEqual([undefined, 'new']);
  clock.elapsed += HOUR;
  expect(await changes()).toEqual([undefined, undefined]);
});

test('outcomes count for 15 minutes at most, and figures that no record gave are null', async () => {
  const { see, clock, entries } = newTraffic();
  see('timed', 1, { outcome: { durationMs: 7 } });
  see('judged', 1, { outcome: { isFailure: false } });
  clock.elapsed += 14 * MINUTE;
  expect(await entries()).toMatchObject({
    timed: { medianMs: 7, failures: null },
    judged: { medianMs: null, failures: 0 },
  });
  clock.elapsed += MINUTE;
  expect((await entries()).timed).toMatchObject({ count: 1, medianMs: null, medianMsBefore: 7 });
});

test.each([
  [7, 100, 105, false],
  [10, 100, 105, true],
  [20, 20, 200, false],
  [2000, 20, 200, true],
  [2000, 11.9, 12, false],
])(
  'with %i samples, a median that grew from 10 to %i ms with a p95 of %i is slower: %s',
  (timed, medianMs, p95Ms, expected) => {
    expect(isSlower({ count: 5000, timed, medianMs, p95Ms }, { count: 5000, timed, medianMs: 10, p95Ms: 11 })).toBe(
      expected,
    );
  },
);

test.each([
  ['query@a{a(x:)@b{c ...on T{d}} a e ...on Q@f(g:){h{i} ...@j{k}} ...on R{l}}', 'a, e, h, k, l'],
  ['mutation{}', ''],
  ['query{a{b{c{d}}e{f}} g{h{i', 'a, g'],
  [`query{${'a'.repeat(200)}}`, `${'a'.repeat(120)}...`],
])('the top-level fields of %s', (text, fields) => expect(topLevelFields(text)).toBe(fields));

import { expect, test } from 'vitest';
import { clientOf } from '../../../src/core/request/client.js';
import { MINUTE, newTraffic, selecting } from '../../support/traffic.js';

function countsByName({ clients }: { clients: { name: string; count: number }[] }) {
  const counts: Record<string, number> = {};
  for (const { name, count } of clients) counts[name] = (counts[name] ?? 0) + count;
  return counts;
}

test('each of 27 equally busy versions has its row, and so has a rare partner', async () => {
  const { see, entries } = newTraffic();
  for (let index = 0; index < 2700; index++) {
    see('a', 1, { name: 'ios', version: `1.${index % 27}` });
    if (index === 2000) see('a', 1, { name: 'partner' });
  }
  const { a } = await entries();
  expect(a.clients.map(({ count }) => count)).toEqual([...Array(27).fill(100), 1]);
  expect(a.lastSeenWithoutClient).toBeUndefined();
});

test('the counts of 50 names are exact, however many versions they have', async () => {
  const { see, clock, entries } = newTraffic();
  for (let index = 0; index < 5000; index++) {
    clock.elapsed += 200;
    see('a', 1, { name: `client${index % 50}`, version: `${index}` });
  }
  const { a } = await entries();
  expect(Object.values(countsByName(a))).toEqual(Array(50).fill(100));
  expect(a.clients).toContainEqual(expect.objectContaining({ otherVersions: true }));
});

test('made-up names remove no busy client, a busy newcomer gets in, and the rest is a remainder', async () => {
  const { see, clock, entries } = newTraffic();
  see('a', 5000, { name: 'web' });
  for (let index = 0; index < 3000; index++) {
    clock.elapsed += MINUTE / 100;
    see('a', 2, { name: `junk${index}` });
    if (index >= 1000 && index % 10 === 0) see('a', 1, { name: 'newcomer' });
  }
  const { a } = await entries();
  const counts = countsByName(a);
  expect(counts.web).toBe(5000);
  expect(counts.newcomer).toBeGreaterThan(150);
  expect(Object.values(counts).reduce((sum, count) => sum + count, a.otherClients?.count ?? 0)).toBe(a.count);
});

test('a version that always fails shows in its own row', async () => {
  const { see, entries } = newTraffic();
  see('a', 9, { name: 'ios', version: '1', outcome: { durationMs: 10, isFailure: false } });
  see('a', 2, { name: 'ios', version: '2', outcome: { durationMs: 50, isFailure: true } });
  expect((await entries()).a.clients).toMatchObject([
    { version: '1', outcomes: 9, failures: 0, timed: 9, totalMs: 90 },
    { version: '2', outcomes: 2, failures: 2, timed: 2, totalMs: 100 },
  ]);
});

test('a client that is named at signing and in the outcome counts once, even if that lacks the version', async () => {
  const { see, traffic, entries } = newTraffic();
  see('a', 1, { name: 'web' });
  see('a', 1, { name: 'ios', version: '4' });
  for (const name of ['web', 'ios'])
    traffic.recordOutcome(selecting('a').signature, { name, version: null }, undefined);
  expect((await entries()).a.clients).toMatchObject([
    { name: 'web', count: 1 },
    { name: 'ios', version: '4', count: 1 },
  ]);
});

test("a client's text is cut and cleaned", () => {
  expect(clientOf('-', '1')).toBeUndefined();
  expect(clientOf(' a\x1b\ud800\u202e ', '-')).toEqual({ name: 'a\uFFFD\uFFFD\uFFFD', version: null });
  expect(clientOf('n', 'v'.repeat(100))?.version).toHaveLength(64);
});

import { expect, test } from 'vitest';
import { clientOf } from '../../src/core/request/client.js';
import { RecentOutcomes } from '../../src/traffic/recent-outcomes.js';
import { Clients } from '../../src/traffic/summary/clients.js';
import { OperationTable } from '../../src/traffic/summary/summary.js';
import { AllOutcomes } from '../../src/traffic/summary/tally.js';
import { Timeline } from '../../src/traffic/summary/timeline.js';
import { sha256 } from '../support/persisted.js';

test('one-off client names evict nothing, and a new version that keeps coming gets in', () => {
  const clients = new Clients('a');
  const see = (name: string, version: string | null = null) => clients.add({ name, version }, 'signed', 1);
  see('rare');
  for (let index = 0; index < 5000; index++) see(`junk${index}`);
  expect(clients.has('rare')).toBe(true);
  for (let count = 0; count < 4; count++) see('ios', '2');
  expect([clients.rows(9).length, clients.rows(9)[0]]).toMatchObject([20, { name: 'ios', version: '2', count: 3 }]);
});

test('a client that is named at signing and in the outcome counts once', () => {
  const clients = new Clients('a');
  for (const source of ['signed', 'reported', 'reported'] as const)
    clients.add({ name: 'web', version: null }, source, 1);
  expect([clients.rows(9), clients.rows(1)]).toMatchObject([[{ count: 2 }], [{ count: 1 }]]);
  clients.add({ name: 'ios', version: '4' }, 'signed', 1);
  clients.add({ name: 'ios', version: null }, 'reported', 1);
  expect(clients.rows(9)).toHaveLength(2);
});

test("a client's text is cut and cleaned", () => {
  expect([
    clientOf('-', '1'),
    clientOf(' a\x1b\ud800\u202e ', '-'),
    clientOf('n', 'v'.repeat(100))?.version?.length,
  ]).toEqual([undefined, { name: 'a\uFFFD\uFFFD\uFFFD', version: null }, 64]);
});

test('a full table that keeps by time takes one slow request, and marks its row', () => {
  const table = new OperationTable({ maxEntries: 10, maxPendingIds: 1, keepsByTime: true });
  const see = (key: string, durationMs: number) => {
    const observation = {
      signature: sha256(key),
      algorithm: 'structural',
      operationType: 'query',
      operationName: null,
      redactedText: '',
    } as const;
    table.record(observation, { time: 0, outcome: { durationMs } });
  };
  see('early', 5000);
  for (let index = 0; index < 2000; index++) see(index === 1000 ? 'slow' : `fast${index}`, index === 1000 ? 60_000 : 1);
  const entries = ['early', 'slow'].map((key) => table.entries.get(sha256(key)));
  expect(entries.map((entry) => [entry?.outcomes?.totalMs, entry?.isPartial])).toEqual([
    [5000, false],
    [60_000, true],
  ]);
});

test('figures that no record gave are null, and the histogram keeps its empty buckets in the middle', () => {
  const outcomes = new AllOutcomes();
  outcomes.add({ isFailure: false });
  expect([outcomes.summary(), outcomes.histogram()]).toMatchObject([{ failures: 0, timed: null, medianMs: null }, []]);
  for (const durationMs of [2, 1.5, 7]) outcomes.add({ durationMs });
  expect(outcomes.histogram()).toEqual([
    [2, 2],
    [5, 0],
    [10, 1],
  ]);
});

test('a timeline doubles its steps for a log, and slides for the service', () => {
  const [log, live] = [new Timeline(1000, false), new Timeline(1000, true)];
  for (const second of [1, 2, 3, 300]) for (const timeline of [log, live]) timeline.addRequest(second * 1000);
  expect(log.rows()).toMatchObject({ stepSeconds: 4, requests: [3, ...Array(74).fill(0), 1] });
  expect(live.rows(301_000)).toMatchObject({ stepSeconds: 1, requests: [...Array(118).fill(0), 1, 0] });
});

test('recent percentiles are within 5% at any scale, and records are forgotten after about 15 minutes', () => {
  let now = 0;
  for (const scale of [0.0001, 0.37, 1, 53]) {
    const outcomes = new RecentOutcomes(() => now);
    for (let step = 1; step <= 10_000; step++) {
      now += 60;
      outcomes.add({ durationMs: 0.05 + step * scale });
    }
    const { medianMs, p95Ms, p99Ms } = outcomes.summary();
    for (const [ms, step] of [
      [medianMs, 5000],
      [p95Ms, 9500],
      [p99Ms, 9900],
    ])
      expect(Math.abs(ms / (0.05 + step * scale) - 1)).toBeLessThan(0.05);
    now += 11.9 * 60_000;
    expect(outcomes.summary().timed).toBeGreaterThan(0);
    now += 4.2 * 60_000;
    expect(outcomes.summary()).toMatchObject({ timed: null, totalMs: null });
  }
});

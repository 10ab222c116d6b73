import { AsyncLocalStorage } from 'node:async_hooks';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { Delivery } from '../../src/plugins/post-outcomes.js';
import { Reporter } from '../../src/plugins/reporter.js';

const DELIVERED: Delivery = { kind: 'delivered', rejectedBy: [] };
const BUSY: Delivery = { kind: 'busy', reason: 'status 503' };
const DOWN: Delivery = { kind: 'unreachable', reason: 'ECONNREFUSED' };
const REFUSED: Delivery = { kind: 'refused', reason: 'status 404' };

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const startOf = (length: number) => Buffer.from(`{"query":"${'a'.repeat(length)}"`);
const SMALL = startOf(1);
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

function setUp(answer: Delivery | 'hang' = DELIVERED) {
  const service = { answer, tries: 0, sizes: [] as number[], ids: [] as number[], dropped: 0 };
  const warnings: string[] = [];
  const reporter = new Reporter(
    async (body, signal) => {
      service.tries++;
      if (service.answer === 'hang') return new Promise((resolve) => (signal.onabort = () => resolve(DOWN)));
      if (service.answer.kind !== 'delivered') return service.answer;
      service.sizes.push(body.length);
      for (const line of body.toString().trimEnd().split('\n')) {
        const { id, graphql_signature_dropped: dropped } = JSON.parse(line);
        if (dropped) service.dropped += dropped;
        else service.ids.push(id);
      }
      return service.answer;
    },
    (message) => warnings.push(message),
  );
  let id = 0;
  function add(count: number, start = () => SMALL) {
    for (let index = 0; index < count; index++) reporter.add({ start: start(), end: `,"id":${id++},"é":0}\n` });
  }
  return { reporter, service, warnings, add };
}

test("a second's reports go in one body, and an idle reporter has no timer", async () => {
  const { service, add } = setUp();
  add(3);
  expect(service.tries).toBe(0);
  await pass(1000);
  expect({ ...service, timers: vi.getTimerCount() }).toMatchObject({ tries: 1, ids: [0, 1, 2], timers: 0 });
});

test('a full body goes at once, and none is over 1 MB', async () => {
  const { service, add } = setUp();
  add(100, () => startOf(45_000));
  await pass(0);
  expect(service.ids.length).toBeGreaterThan(80);
  await pass(1000);
  expect(service.ids).toEqual([...Array(100).keys()]);
  expect(Math.max(...service.sizes)).toBeLessThanOrEqual(1_000_000);
});

test.each([BUSY, DOWN])('while the service is $kind, reports are kept, with one log line', async (answer) => {
  const { service, warnings, add } = setUp(answer);
  for (let minute = 0; minute < 5; minute++) {
    add(1);
    await pass(60_000);
  }
  expect(service.tries).toBeLessThan(35);
  service.answer = DELIVERED;
  await pass(10_000);
  expect({ ...service, warnings }).toMatchObject({
    ids: [0, 1, 2, 3, 4],
    dropped: 0,
    warnings: [expect.stringContaining('sent again')],
  });
});

test('a service that flaps has one outage, and a later outage is logged again', async () => {
  const { service, warnings, add } = setUp();
  async function flap() {
    service.answer = BUSY;
    add(1);
    await pass(1000);
    service.answer = DELIVERED;
    await pass(5000);
  }
  for (let count = 0; count < 30; count++) await flap();
  expect(warnings).toHaveLength(1);
  await pass(61_000);
  await flap();
  expect(warnings).toHaveLength(2);
});

test('the queue is bounded, and what it dropped is told once', async () => {
  const { service, warnings, add } = setUp(DOWN);
  add(1);
  await pass(1000);
  add(299, () => startOf(100_000));
  await pass(30_000);
  service.answer = DELIVERED;
  await pass(30_000);
  expect(service.ids.length).toBeLessThan(170);
  expect({ all: service.ids.length + service.dropped, warnings: warnings.length }).toEqual({ all: 300, warnings: 1 });
  // Its memory is free again.
  const { dropped } = service;
  add(150, () => startOf(100_000));
  await pass(30_000);
  expect(service.dropped).toBe(dropped);
});

test('reports of one document share its memory', async () => {
  const { service, add } = setUp(DOWN);
  const start = startOf(2000);
  add(20_000, () => start);
  await pass(0);
  service.answer = DELIVERED;
  await pass(10_000);
  expect({ count: service.ids.length, dropped: service.dropped }).toEqual({ count: 20_000, dropped: 0 });
});

test('a large record goes alone, and one over 4 MiB is dropped', async () => {
  const { service, add } = setUp();
  add(1, () => startOf(4 * 1024 * 1024));
  add(1, () => startOf(3_000_000));
  add(1);
  await pass(2000);
  expect(service).toMatchObject({ ids: [1, 2], dropped: 1, tries: 2 });
});

test('a refused body is not sent again, but is counted as dropped', async () => {
  const { service, warnings, add } = setUp(REFUSED);
  add(3);
  await pass(100_000);
  service.answer = DELIVERED;
  await pass(100_000);
  expect({ ...service, warnings }).toMatchObject({ ids: [], dropped: 3, warnings: [expect.stringContaining('404')] });
});

test('records that the service rejected are logged once, and are not counted as dropped', async () => {
  const { service, warnings, add } = setUp({ kind: 'delivered', rejectedBy: ['NotSigned'] });
  for (let count = 0; count < 3; count++) {
    add(1);
    await pass(100_000);
  }
  expect({ ...service, warnings }).toMatchObject({
    dropped: 0,
    warnings: [expect.stringMatching(/NotSigned.*syntax/)],
  });
});

test('a flush sends everything without waiting for the backoff, and retries a 503', async () => {
  const { reporter, service, add } = setUp(BUSY);
  add(50, () => startOf(45_000));
  const flushed = reporter.flush();
  await pass(600);
  service.answer = DELIVERED;
  await pass(300);
  await flushed;
  expect(service.ids).toHaveLength(50);
});

test.each([
  { answer: DOWN, ms: 0 },
  { answer: BUSY, ms: 5250 },
  { answer: 'hang' as const, ms: 5000 },
])('a flush gives up after $ms ms, and says what was lost', async ({ answer, ms }) => {
  const { reporter, warnings, add } = setUp(answer);
  add(2);
  const flushed = reporter.flush();
  await pass(ms);
  await flushed;
  expect(warnings).toEqual(['Shutting down with reports that the service did not get: 2.']);
});

test("sending is not part of any request's trace", async () => {
  const storage = new AsyncLocalStorage<string>();
  const seen: unknown[] = [];
  const reporter = new Reporter(
    async () => {
      seen.push(storage.getStore());
      return DELIVERED;
    },
    () => {},
  );
  storage.run('request', () => reporter.add({ start: startOf(1_000_000), end: '}\n' }));
  await reporter.flush();
  storage.disable();
  expect(seen).toEqual([undefined]);
});

import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { signature } from '../../src/index.js';
import { DeferredQueue } from '../../src/scheduler/deferred-queue.js';
import { metric, until } from '../support/process.js';
import { rawClient, rawPost, useService } from '../support/service.js';

afterEach(() => vi.restoreAllMocks());

function stopClock() {
  const clock = { ms: performance.now() };
  vi.spyOn(performance, 'now').mockImplementation(() => clock.ms);
  return clock;
}

test('the deferred queue works in order, for as long in each turn as the rest of the turn took', async () => {
  const clock = stopClock();
  const queue = new DeferredQueue();
  const done: number[] = [];
  const results = Array.from({ length: 6 }, (_, index) =>
    queue.run(() => {
      clock.ms += 2;
      return done.push(index);
    }),
  );
  const lengths = [];
  for (const othersMs of [0, 5, 0, 100]) {
    clock.ms += othersMs;
    await nextTurn();
    lengths.push(queue.length);
  }
  expect(lengths).toEqual([5, 2, 1, 0]);
  expect(await Promise.all(results)).toEqual([1, 2, 3, 4, 5, 6]);
});

test('work that throws fails alone', async () => {
  const queue = new DeferredQueue();
  const outcomes = await Promise.allSettled([queue.run(() => JSON.parse('{')), queue.run(() => 1)]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

describe('a deferred request', () => {
  const service = useService({ GATEWAY_WAIT_MS: '100' });
  const value = (name: string) => metric(service.url, `graphql_signature_${name}`);
  const DEFERRED = `{${'a '.repeat(1000)}}`;

  function holdDeferredQueue() {
    const held = vi.spyOn(DeferredQueue.prototype as never, 'proceedNextTurn').mockImplementationOnce(() => {});
    return {
      isWaiting: () => until('it to wait', async () => (await value('backlog_requests')) === 1),
      release: () => held.call(held.mock.contexts[0]),
    };
  }

  test('is overtaken by an immediate one, and then signed on the event loop', async () => {
    const { isWaiting, release } = holdDeferredQueue();
    const waiting = service.post('/signature', DEFERRED);
    await isWaiting();
    expect((await service.post('/signature', '{b}')).json.signature).toBe(signature('{b}'));
    release();
    expect((await waiting).json.signature).toBe(signature(DEFERRED));
    expect([await value('lane_requests_total{lane="worker"}'), await value('backlog_requests')]).toEqual([0, 0]);
  });

  test("may be deferred for its token count alone, under Apollo's algorithms", async () => {
    const document = `{a(b:[${'1 '.repeat(2000)}])}`;
    const { isWaiting, release } = holdDeferredQueue();
    const waiting = service.post('/signature?algorithm=apollo', document);
    await isWaiting();
    expect((await service.post('/signature', document)).json.signature).toBe(signature(document));
    release();
    expect((await waiting).json.signature).toBe(signature(document, { algorithm: 'apollo' }));
  });

  test.each([
    [590, '-'],
    [610, 'Overloaded'],
  ])('on a gateway route, after %i ms, has the error %s', async (waitedMs, error) => {
    const clock = stopClock();
    const { isWaiting, release } = holdDeferredQueue();
    const waiting = service.post('/gateway/headers', DEFERRED + ' '.repeat(waitedMs));
    await isWaiting();
    clock.ms += waitedMs;
    release();
    const { status, headers } = await waiting;
    expect([status, headers['x-graphql-signature-error']]).toEqual([200, error]);
  });

  test('is not signed for a client that has gone', async () => {
    const before = await value('lane_requests_total{lane="loop"}');
    const { isWaiting, release } = holdDeferredQueue();
    const client = await rawClient(service.url, rawPost('/signature', `${DEFERRED}#gone`));
    await isWaiting();
    client.socket.resetAndDestroy();
    await service.request('GET', '/healthz');
    release();
    await service.post('/signature', '{b}');
    expect(await value('lane_requests_total{lane="loop"}')).toBe(before + 1);
  });

  test('counts as a cache miss once, and so does each item of a batch', async () => {
    const counts = async () => [await value('cache_misses_total'), await value('cache_hits_total')];
    const [misses, hits] = await counts();
    await service.post('/signature', `${DEFERRED}#new`);
    await service.post('/signature', [{ query: '{one}' }, { query: '{two}' }]);
    expect(await counts()).toEqual([misses + 3, hits]);
  });
});

import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pino } from 'pino';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { DeferredQueue } from '../../../src/core/scheduler/deferred-queue.js';
import { Extensions } from '../../../src/core/scheduler/extensions.js';
import { Scheduler } from '../../../src/core/scheduler/scheduler.js';
import { ErrorReporter } from '../../../src/core/signing/error-reporter.js';
import { gatewayHeaders } from '../../../src/gateways/headers-protocol.js';
import { signature } from '../../../src/index.js';
import { DEFAULT_LIMITS } from '../../../src/normalizer/index.js';
import { metric, until } from '../../support/process.js';
import { rawRequestOf } from '../../support/raw-request.js';
import { rawClient, rawPost, useService } from '../../support/service.js';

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

test('large requests that are refused together are answered over several turns', async () => {
  const clock = stopClock();
  const scheduler = new Scheduler({
    signerOptions: { defaultAlgorithm: 'structural', maxBodyBytes: 1e6, limits: DEFAULT_LIMITS, cacheBytes: 0 },
    workerFile: new URL('file:///unused'),
    extensions: new Extensions(),
    errors: new ErrorReporter(pino({ enabled: false })),
  });
  const refuse = vi.fn((problem) => {
    clock.ms += 2;
    return gatewayHeaders.refuse(problem);
  });
  const request = rawRequestOf('', { body: { chunks: [], length: 100_000, truncationReason: 'Overloaded' } });
  const caller = { startDeadlineMs: 100, isAborted: () => false };
  const replies = [1, 2, 3].map(() => scheduler.run({ protocol: { ...gatewayHeaders, refuse }, request }, caller));
  await nextTurn();
  expect(refuse).toHaveBeenCalledOnce();
  for (const { headers } of await Promise.all(replies)) expect(headers['x-graphql-signature-error']).toBe('Overloaded');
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

  /**
   * Runs `action` once the next request has been read. The service defers the request right afterwards, and the queue
   * runs in the following turn.
   */
  function afterNextRequest(action: (socket: Socket) => void) {
    const onRequest = (message: unknown) => {
      unsubscribe('http.server.request.start', onRequest);
      setImmediate(action, (message as { socket: Socket }).socket);
    };
    subscribe('http.server.request.start', onRequest);
  }

  /** The service shares this thread, so it reads both requests in one turn. Gives the replies as they came. */
  async function sendTogether(requests: Record<string, string>) {
    const clients = await Promise.all(Object.keys(requests).map(() => rawClient(service.url)));
    // A first exchange makes sure that the service has accepted each connection.
    for (const { socket, waitFor } of clients) {
      socket.write(rawPost('/signature', '{a}'));
      await waitFor(signature('{a}'));
    }
    const replies: { name: string; signature: string }[] = [];
    await Promise.all(
      Object.entries(requests).map(async ([name, request], index) => {
        const { socket } = clients[index];
        socket.write(request);
        const [reply] = await once(socket, 'data');
        replies.push({ name, signature: JSON.parse(reply.split('\r\n\r\n')[1]).signature });
        socket.destroy();
      }),
    );
    return replies;
  }

  test('is overtaken by an immediate one, and then signed on the event loop', async () => {
    const requests = { deferred: rawPost('/signature', DEFERRED), immediate: rawPost('/signature', '{b}') };
    expect(await sendTogether(requests)).toEqual([
      { name: 'immediate', signature: signature('{b}') },
      { name: 'deferred', signature: signature(DEFERRED) },
    ]);
    expect(await value('lane_requests_total{lane="worker"}')).toBe(0);
  });

  test("may be deferred for its token count alone, under Apollo's algorithms", async () => {
    const document = `{a(b:[${'1 '.repeat(2000)}])}`;
    const requests = {
      apollo: rawPost('/signature?algorithm=apollo', document),
      structural: rawPost('/signature', document),
    };
    expect(await sendTogether(requests)).toEqual([
      { name: 'structural', signature: signature(document) },
      { name: 'apollo', signature: signature(document, { algorithm: 'apollo' }) },
    ]);
  });

  test('is in the backlog while it waits', async () => {
    let serial = 0;
    await until('a backlog', async () => {
      const burst = Array.from({ length: 30 }, () => service.post('/signature', `{${'a '.repeat(3500)}b${serial++}}`));
      await Promise.race(burst);
      const backlog = await value('backlog_requests');
      await Promise.all(burst);
      return backlog > 0;
    });
    expect(await value('backlog_requests')).toBe(0);
  });

  test.each([
    [590, '-'],
    [610, 'Overloaded'],
  ])('on a gateway route, after %i ms, has the error %s', async (waitedMs, error) => {
    const clock = stopClock();
    afterNextRequest(() => setImmediate(() => (clock.ms += waitedMs)));
    expect(await service.post('/gateway/headers', DEFERRED + ' '.repeat(waitedMs))).toMatchObject({
      status: 200,
      headers: { 'x-graphql-signature-error': error },
    });
  });

  test('is not signed once its connection has closed', async () => {
    const before = await value('lane_requests_total{lane="loop"}');
    // Node reports the closure at the end of the turn, when the request is already in the queue.
    afterNextRequest((socket) => socket.destroy());
    const client = await rawClient(service.url, rawPost('/signature', `${DEFERRED}#gone`));
    await client.closed;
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

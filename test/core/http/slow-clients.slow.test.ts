import { fastify } from 'fastify';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { readConfig } from '../../../src/config.js';
import { InFlightBodies } from '../../../src/core/http/in-flight-bodies.js';
import { watchLargeReplies } from '../../../src/core/http/large-replies.js';
import { metric, until } from '../../support/process.js';
import { rawClient, rawPost, send, useService } from '../../support/service.js';

const service = useService({ REQUEST_TIMEOUT_MS: '300', KEEP_ALIVE_MS: '1000' });

afterEach(() => vi.useRealTimers());

test.each([
  ['mid-body', rawPost('/signature', '{a', 9), /^HTTP\/1.1 408 .*"code":"RequestTimeout"/s],
  ['mid-headers', 'POST /signature HTTP/1.1\r\nHo', /^HTTP\/1.1 408 .*"code":"RequestTimeout"/s],
  [
    'on a gateway route',
    rawPost('/gateway/headers', '{a', 9),
    /^HTTP\/1.1 200 .*x-graphql-signature-error: RequestTimeout/s,
  ],
  ['after declaring a huge body', rawPost('/signature', '{a', 1e10), /^HTTP\/1.1 413 /],
])('a client that stalls %s is answered and dropped', async (_, bytes, reply) => {
  expect(await (await rawClient(service.url, bytes)).closed).toMatch(reply);
});

test("an idle connection is closed after KEEP_ALIVE_MS, which by default outlasts Go's 90 s", async () => {
  expect(await (await rawClient(service.url, rawPost('/signature', '{a}'))).closed).toContain(
    'Keep-Alive: timeout=1\r\n',
  );
  expect(readConfig({}).keepAliveMs).toBeGreaterThan(90_000);
});

test('a client that closes its side after its requests still gets the replies', async () => {
  const client = await rawClient(service.url);
  client.socket.end(rawPost('/normalize', '{ c }').repeat(5) + rawPost('/normalize', '{ b a }'));
  expect(await client.closed).toContain('query{a b}');
});

test('when stalled bodies hold too much, the oldest go first', () => {
  vi.useFakeTimers();
  const bodies = new InFlightBodies(10_000);
  const dropped: number[] = [];
  for (const number of [0, 1, 2, 3]) {
    const abort = () => bodies.remove(body) && dropped.push(number);
    const body = { startedAt: performance.now() - 10 * (4 - number), heldBytes: 0, abort };
    // A body's own size does not count against it, so two of these fit and three do not.
    bodies.add(body, 20e6);
  }
  const droppedAfter = (ms: number) => vi.advanceTimersByTime(ms) && [...dropped];
  expect([droppedAfter(800), droppedAfter(500), droppedAfter(9000)]).toEqual([[], [0, 1], [0, 1, 2, 3]]);
});

test('far past the limit, large bodies are dropped at once, and until then a single body always fits', () => {
  const bodies = new InFlightBodies(10_000);
  const dropped: boolean[] = [];
  const add = (bytes: number) => {
    const abort = (isTimeout: boolean) => bodies.remove(body) && dropped.push(isTimeout);
    const body = { startedAt: performance.now(), heldBytes: 0, abort };
    bodies.add(body, bytes);
    return body;
  };
  const [small, first] = [add(100), add(110e6)];
  expect([bodies.hasRoomFor(first), bodies.hasRoomFor(add(110e6))]).toEqual([true, false]);
  bodies.sweep();
  expect([dropped, bodies.remove(first), bodies.remove(small)]).toEqual([[false], false, true]);
  bodies.stop();
});

test('the bodies that wait for the worker leave less room for an upload', () => {
  const hasRoomBeside = (queuedBytes: number) => {
    const bodies = new InFlightBodies(10_000, () => queuedBytes);
    bodies.stop();
    return bodies.hasRoomFor({ startedAt: 0, heldBytes: 0, abort() {} });
  };
  expect([0, 1].map((past) => hasRoomBeside(36 * 1024 * 1024 + past))).toEqual([true, false]);
});

test('a reply of over 64 KiB is dropped if it is not sent in time', async () => {
  const bodies = new InFlightBodies(0);
  const app = fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  await app.register(watchLargeReplies, { bodies });
  // With no time allowed, this sweep drops every reply that is watched.
  app.addHook('onSend', async () => bodies.sweep());
  for (const past of [0, 1]) app.get(`/${past}`, () => 'x'.repeat(64 * 1024 + past));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  expect((await send(url, '/0', '', { method: 'GET' })).status).toBe(200);
  await expect(send(url, '/1', '', { method: 'GET' })).rejects.toMatchObject({ code: 'ECONNRESET' });
});

describe('with MAX_CONNECTIONS', () => {
  const limited = useService({ MAX_CONNECTIONS: '2' });

  test('one more connection is closed and counted, and the open ones are still served', async () => {
    const open = [await rawClient(limited.url), await rawClient(limited.url)];
    expect(await (await rawClient(limited.url, rawPost('/normalize', '{a}'))).closed).toBe('');
    for (const client of open) {
      client.socket.end(rawPost('/normalize', '{ b a }'));
      expect(await client.closed).toContain('query{a b}');
    }
    const refused = () => metric(limited.url, 'graphql_signature_connections_refused_total').catch(() => 0);
    expect(await until('room for a scrape', refused)).toBeGreaterThanOrEqual(1);
  });
});

import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { afterEach, expect, test, vi } from 'vitest';
import { InFlightBodies } from '../../../src/core/http/in-flight-bodies.js';
import { Scheduler } from '../../../src/core/scheduler/scheduler.js';
import { SizeQueue } from '../../../src/core/scheduler/size-queue.js';
import { API_PROTOCOLS } from '../../../src/core/signing/api-protocol.js';
import { GATEWAY_PROTOCOLS } from '../../../src/gateways/protocols.js';
import { signature } from '../../../src/index.js';
import { BODY_LIMIT, COSTLY } from '../../support/hostile.js';
import { metric, until } from '../../support/process.js';
import { expectProblem, rawClient, rawPost, startService, useService } from '../../support/service.js';

const service = useService({ GATEWAY_WAIT_MS: '20' });
const value = (name: string) => metric(service.url, `graphql_signature_${name}`);
const queued = (count: number) => until(`${count} to wait`, async () => (await value('queue_requests')) === count);
const envelope = (query: string) => ({
  version: 1,
  stage: 'RouterRequest',
  id: 'r1',
  context: { entries: { a: 1 } },
  body: query,
});

afterEach(() => vi.restoreAllMocks());

/** Keeps the worker busy with one request, whose message is held back until `release`. */
async function occupyWorker(path = '/signature') {
  const spy = vi
    .spyOn(Worker.prototype, 'postMessage')
    .mockClear()
    .mockImplementationOnce(() => {});
  const reply = service.post(path, COSTLY);
  await until('the worker to be called', () => spy.mock.calls.length > 0);
  const worker = spy.mock.contexts[0] as Worker;
  const release = () => {
    worker.postMessage(...spy.mock.calls[0]);
    return reply;
  };
  return { worker, reply, release };
}

test('while the worker is busy, ordinary requests are signed and gateways get Overloaded', async () => {
  const { release } = await occupyWorker();
  const waiting = service.post('/signature', COSTLY);
  expect((await service.post('/gateway/headers', '{a}')).headers['x-graphql-signature']).toBe(signature('{a}'));
  expect(await service.post('/gateway/headers', COSTLY)).toMatchObject({
    status: 200,
    headers: { 'x-graphql-signature': '-', 'x-graphql-signature-error': 'Overloaded' },
  });
  for (const query of [COSTLY, '{a}'.padEnd(1e6)]) {
    expect((await service.post('/gateway/apollo', envelope(query))).json).toEqual({
      version: 1,
      stage: 'RouterRequest',
      control: 'continue',
      id: 'r1',
      context: { entries: { a: 1, 'graphql_signature::error': 'Overloaded' } },
    });
  }
  expect([await value('errors_total{code="Overloaded"}'), await value('queue_requests')]).toEqual([3, 1]);
  const response = { version: 1, stage: 'RouterResponse', id: 'r1' };
  expect((await service.post('/gateway/apollo', { ...response, body: ' '.repeat(1e6) })).json).toEqual(response);
  await release();
  expect((await waiting).json.signature).toBe(signature(COSTLY));
});

test('a full queue refuses its largest with 503 and Retry-After, and serves the rest', async () => {
  const { release } = await occupyWorker();
  const largest = service.post('/signature', '{a}'.padEnd(BODY_LIMIT));
  await queued(1);
  const others = Array.from({ length: 16 }, () => service.post('/signature', '{a}'.padEnd(2e6)));
  expectProblem(await largest, 503, 'Overloaded');
  expect((await largest).headers['retry-after']).toBe('1');
  await queued(16);
  expect(await value('queue_bytes')).toBeGreaterThan(32e6);
  await release();
  expect((await Promise.all(others)).map(({ status }) => status)).toEqual(Array(16).fill(200));
});

test('the queue takes the smallest first, and equals in order', () => {
  const queue = new SizeQueue(1000);
  const order: string[] = [];
  for (const name of ['ccc', 'a', 'bb', 'A', 'BB'])
    queue.add(name.length, 1e6, () => order.push(name), expect.unreachable);
  while (queue.length > 0) queue.startNext();
  expect([order, queue.bytes]).toEqual([['a', 'A', 'bb', 'BB', 'ccc'], 0]);
});

test('no work is done for a client that has gone', async () => {
  const { release } = await occupyWorker();
  const before = await value('lane_requests_total{lane="worker"}');
  const client = await rawClient(service.url, rawPost('/signature', COSTLY));
  await queued(1);
  client.socket.resetAndDestroy();
  await service.request('GET', '/healthz');
  await release();
  await service.post('/signature', COSTLY);
  expect(await value('lane_requests_total{lane="worker"}')).toBe(before + 2);
});

test('a large upload for which there is no room is Overloaded, and a small one is not', async () => {
  const { url, post } = await startService();
  // With the clock stopped, the stalled uploads keep their room however slow the machine is.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  // Each of these lacks its last byte. Eighteen fit in the 36 MiB for uploads, and the nineteenth exceeds them.
  const unfinished = rawPost('/signature', ' '.repeat(1_999_999), 2_000_000);
  const stalled = await Promise.all(Array.from({ length: 19 }, () => rawClient(url, unfinished)));
  const refusal = await until('the room to run out', async () => {
    const reply = await post('/signature', '{a}'.padEnd(1e6));
    return reply.status !== 200 && reply;
  });
  expectProblem(refusal, 503, 'Overloaded');
  expect((await post('/signature', '{a}'.padEnd(60_000))).status).toBe(200);
  for (const { socket } of stalled) socket.destroy();
  await until('room', async () => (await post('/signature', '{a}'.padEnd(1e6))).status === 200);
});

test('when the worker dies, only its request fails, and a new worker replaces it', async () => {
  const { worker, reply } = await occupyWorker();
  const waiting = service.post('/signature', COSTLY);
  await queued(1);
  await worker.terminate();
  expectProblem(await reply, 500, 'InternalError');
  expect((await waiting).json.signature).toBe(signature(COSTLY));
  expect(await value('worker_restarts_total')).toBe(1);
});

const bug = () => {
  throw new TypeError('bug');
};

test.each([
  ['receiving', () => vi.spyOn(InFlightBodies.prototype, 'remove').mockImplementation(bug), 1e6],
  ['choosing a thread', () => vi.spyOn(Scheduler.prototype, 'run').mockImplementation(bug), 0],
  [
    'writing the reply',
    () =>
      [API_PROTOCOLS.signature, ...GATEWAY_PROTOCOLS].map((protocol) =>
        vi.spyOn(protocol, 'handle').mockImplementation(bug),
      ),
    0,
  ],
])('a bug in %s is answered at once, on gateway routes with 200', async (_, breakIt, length) => {
  const query = '{a}'.padEnd(length);
  breakIt();
  expectProblem(await service.post('/signature', query), 500, 'InternalError');
  expect(await service.post('/gateway/headers', query)).toMatchObject({
    status: 200,
    headers: { 'x-graphql-signature-error': 'InternalError' },
  });
  expect(await service.post('/gateway/apollo', envelope(query))).toMatchObject({
    status: 200,
    json: { control: 'continue', context: { entries: { 'graphql_signature::error': 'InternalError' } } },
  });
});

test('a gateway request that has started is given up only if it shares the worker', async () => {
  const { release } = await occupyWorker('/gateway/headers');
  await sleep(700);
  expect((await release()).headers['x-graphql-signature']).toBe(signature(COSTLY));

  const contended = await occupyWorker('/gateway/headers');
  const other = service.post('/signature', COSTLY);
  expect((await contended.reply).headers['x-graphql-signature-error']).toBe('Overloaded');
  await contended.release();
  expect((await other).json.signature).toBe(signature(COSTLY));
});

test('the last gateway request of a flood is given up too, although none comes after it', async () => {
  const own = await startService({ GATEWAY_WAIT_MS: '2000' });
  const held = vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(() => {});
  const first = own.post('/signature', COSTLY);
  await until('the worker to be called', () => held.mock.calls.length > 0);
  const last = own.post('/gateway/headers', COSTLY);
  await until('the queue', () => metric(own.url, 'graphql_signature_queue_requests'));
  const [worker, message] = [held.mock.contexts[0] as Worker, held.mock.calls[0]];
  held.mockRestore();
  worker.postMessage(...message);
  // The worker never answers the request that it takes next.
  vi.spyOn(worker, 'postMessage').mockImplementation(() => {});
  expect((await first).status).toBe(200);
  expect((await last).headers['x-graphql-signature-error']).toBe('Overloaded');
});

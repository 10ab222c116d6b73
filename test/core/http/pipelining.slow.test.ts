import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { fastify } from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { servePipelinesInTurn } from '../../../src/core/http/pipelining.js';
import { metric, until } from '../../support/process.js';
import { rawClient, rawPost, useService } from '../../support/service.js';

const service = useService();
const spaces = (count: number) => ' '.repeat(count);

/** Connects to a server that never reads request bodies, and answers only requests to /early. */
async function connectToIdleServer() {
  const app = fastify({ forceCloseConnections: true });
  app.addHttpMethod('POST', { hasBody: false, overrideExisting: true });
  app.register(servePipelinesInTurn, { onDropped: () => {} });
  app.post('/never', () => {});
  app.post('/early', (request) => request.raw.read() ?? 'early');
  let accepted: Socket;
  app.server.on('connection', (socket) => (accepted = socket));
  let parsed = 0;
  app.server.on('request', () => parsed++);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const client = await rawClient(url);
  onTestFinished(() => {
    client.socket.destroy();
    return app.close();
  });
  const bytesReadOf = async (bytes: string) => {
    client.socket.write(bytes);
    for (let turn = 0; turn < 200; turn++) await nextTurn();
    return accepted.bytesRead;
  };
  /** Sends `length` requests on a new connection, and returns whether the server has kept it open. */
  const pipeline = async (length: number) => {
    const requests = rawPost('/never', '').repeat(length);
    const previous = accepted;
    const { socket } = await rawClient(url, requests);
    await until(
      'the read',
      () => accepted !== previous && (accepted.destroyed || accepted.bytesRead === requests.length),
    );
    return { socket, serverSide: accepted, isKept: !accepted.destroyed };
  };
  /** Sends `length` requests on each of `count` connections at once, and returns how many requests Node made objects for. */
  const burst = async (count: number, length: number) => {
    const clients = await Promise.all(Array.from({ length: count }, () => rawClient(url)));
    const connections = promisify(app.server.getConnections).bind(app.server);
    await until('the connections', async () => (await connections()) === count + 1);
    for (const { socket } of clients) socket.write('POST /never HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(length));
    await until('every connection to be closed', async () => (await connections()) === 1);
    return parsed;
  };
  await until('the connection', () => accepted);
  return { ...client, bytesReadOf, pipeline, burst };
}

test.each([
  ['a large body', rawPost('/never', spaces(20_000)) + rawPost('/never', spaces(4e6))],
  ['many small bodies', rawPost('/never', spaces(8000)).repeat(500)],
  ['many long URLs', rawPost(`/never?${'a'.repeat(8000)}`, '').repeat(500)],
])('a connection is not read while a request waits in its pipeline: %s', async (_, bytes) => {
  const { bytesReadOf } = await connectToIdleServer();
  expect(await bytesReadOf(bytes)).toBeLessThan(200_000);
});

test('a body that comes in one packet with the end of an answered one is read no faster than it is taken', async () => {
  const { socket, waitFor, bytesReadOf } = await connectToIdleServer();
  socket.write(rawPost('/early', '', 20_000));
  await waitFor('early');
  expect(await bytesReadOf(spaces(20_000) + rawPost('/never', spaces(4e6)))).toBeLessThan(200_000);
});

test.each([
  [50, 0],
  [3000, 100],
  [12, 20_000],
  [6, 300_000],
])('%i pipelined requests with %i spaces each are answered in order', async (length, padding) => {
  const names = Array.from({ length }, (_, index) => `f${index}`);
  const requests = names.map((name) => rawPost('/normalize', `{${name}}${spaces(padding)}`));
  const client = await rawClient(service.url, requests.join(''));
  expect(String(await client.waitFor(`{${names.at(-1)}}`)).match(/(?<=query\{)\w+/g)).toEqual(names);
  client.socket.destroy();
});

test('one connection may have 1,024 requests waiting behind the one in progress', async () => {
  const { pipeline } = await connectToIdleServer();
  expect([(await pipeline(1025)).isKept, (await pipeline(1026)).isKept]).toEqual([true, false]);
});

test('past 8,192 waiting requests in all, long pipelines are closed until others have gone', async () => {
  const { pipeline } = await connectToIdleServer();
  const held = [];
  for (let count = 0; count < 8; count++) held.push(await pipeline(1025));
  expect(held.every(({ isKept }) => isKept)).toBe(true);
  expect([(await pipeline(100)).isKept, (await pipeline(5)).isKept]).toEqual([false, true]);
  held[0].serverSide.destroy();
  expect((await pipeline(100)).isKept).toBe(true);
});

test('the requests of closed connections count until they are freed, and the rest of their packets is not parsed', async () => {
  const { burst } = await connectToIdleServer();
  // Eight connections may have 1,024 requests waiting, and the other 32 only 4. Each connection has two more requests:
  // the one in progress, and the one that passes its limit.
  expect(await burst(40, 1500)).toBeLessThanOrEqual(8 * 1026 + 32 * 6);
});

test('requests with a bad URL wait their turn like any others', async () => {
  const badUrls = (length: number) => 'GET /% HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(length);
  const last = rawPost('/normalize', '{last}');
  const few = await rawClient(service.url, badUrls(3) + last);
  expect(String(await few.waitFor('{last}')).match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(['400', '400', '400', '200']);
  few.socket.destroy();

  const refused = () => metric(service.url, 'graphql_signature_errors_total{code="InvalidRequest"}');
  const before = await refused();
  const many = await rawClient(service.url, badUrls(1500) + last);
  await until('the end', async () => many.socket.destroyed || (await refused()) - before >= 1500);
  // Only the first request is answered before the connection is closed for having too many.
  expect((await refused()) - before).toBe(1);
});

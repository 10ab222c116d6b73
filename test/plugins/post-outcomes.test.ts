import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { outcomesUrl, postOutcomes } from '../../src/plugins/post-outcomes.js';

async function postTo(listener: RequestListener, signal = new AbortController().signal) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = outcomesUrl(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  return postOutcomes(url, Buffer.from('{}\n'), signal);
}

test.each([
  [200, '{"rejectedBy":{"NotSigned":1}}', { kind: 'delivered', rejectedBy: ['NotSigned'] }],
  [200, '<html>', { kind: 'refused' }],
  [200, 'a'.repeat(1_000_000), { kind: 'refused' }],
  [301, '', { kind: 'refused', reason: 'status 301' }],
  [413, '', { kind: 'refused' }],
  [429, '', { kind: 'busy' }],
  [503, '', { kind: 'busy', reason: 'status 503' }],
])('reply %#, with status %i', async (status, text, expected) => {
  expect(await postTo((_request, response) => response.writeHead(status).end(text))).toMatchObject(expected);
});

test('a service that hangs up, or that is given up on, is unreachable', async () => {
  expect(await postTo(({ socket }) => socket.destroy())).toEqual({ kind: 'unreachable', reason: 'ECONNRESET' });
  const aborter = new AbortController();
  expect(await postTo(() => aborter.abort(), aborter.signal)).toMatchObject({ kind: 'unreachable' });
});

test("the service's address may have a path, and must be HTTP", () => {
  expect(outcomesUrl('https://example.com/signatures/').href).toBe('https://example.com/signatures/outcomes');
  for (const url of ['localhost:7070', '127.0.0.1']) expect(() => outcomesUrl(url)).toThrow('"url" must be');
});

import { IncomingMessage } from 'node:http';
import { afterEach, expect, test, vi } from 'vitest';
import { Scheduler } from '../../../src/core/scheduler/scheduler.js';
import { signature } from '../../../src/index.js';
import { rawClient, useService } from '../../support/service.js';

const service = useService();
const replyTo = async (request: string) => (await rawClient(service.url, request)).closed;
const start = (path: string) => `POST ${path} HTTP/1.1\r\nConnection: close\r\n`;
const withLength = (path: string, body: string) => `${start(path)}Content-Length: ${body.length}\r\n\r\n${body}`;
const inChunks = (path: string, chunks: string[]) => {
  const encoded = [...chunks, ''].map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`);
  return `${start(path)}Transfer-Encoding: chunked\r\n\r\n${encoded.join('')}`;
};

/** The first chunk is a valid document by itself, but its signature differs from that of the whole. */
const CHUNKS = ['{ ...F } ', 'fragment F on T { a }'];
const WHOLE = CHUNKS.join('');

afterEach(() => vi.restoreAllMocks());

test('a document in two HTTP chunks is signed whole', async () => {
  expect(await replyTo(inChunks('/signature', CHUNKS))).toContain(signature(WHOLE));
});

test.each([60_000, 66_000, 100_000, 127_000, 140_000])('a JSON body of %i bytes is read whole', async (bytes) => {
  const body = { variables: { padding: 'x'.repeat(bytes) }, query: WHOLE };
  const envelope = { version: 1, stage: 'SupergraphRequest', body };
  expect(await replyTo(withLength('/signature', JSON.stringify(body)))).toContain(signature(WHOLE));
  expect(await replyTo(withLength('/gateway/apollo', JSON.stringify(envelope)))).toContain(signature(WHOLE));
});

// Each case fails only one of the three checks that a body is complete.
test.each([
  ['loses the end of a body', (path: string) => withLength(path, WHOLE), true, 0],
  ['ends with a chunk still unread', (path: string) => inChunks(path, CHUNKS), true, 1],
  ['ends before its request is complete', (path: string) => inChunks(path, CHUNKS), false, 0],
])('nothing is signed if the stream %s', async (_, request, isComplete, unreadBytes) => {
  const { emit } = IncomingMessage.prototype;
  vi.spyOn(IncomingMessage.prototype, 'emit').mockImplementation(function (this: IncomingMessage, event, ...args) {
    if (event !== 'data' || !this.method) return emit.call(this, event, ...args);
    emit.call(this, 'data', Buffer.from(CHUNKS[0]));
    Object.defineProperties(this, {
      complete: { get: () => isComplete, set() {}, configurable: true },
      readableLength: { value: unreadBytes, configurable: true },
    });
    this.removeAllListeners('data');
    return emit.call(this, 'end');
  });
  expect(await replyTo(request('/signature'))).toMatch(/^HTTP\/1.1 500 .*InternalError/s);
  expect(await replyTo(request('/gateway/headers'))).toContain('x-graphql-signature-error: InternalError');
  // Only the request to the gateway's route counts, because a client cannot make that one a trial.
  const recordUnsigned = vi.spyOn(Scheduler.prototype, 'recordUnsigned');
  for (const path of ['/signature', '/gateway/headers'])
    await replyTo(request(path).replace('\r\n', '\r\nx-graphql-signature-trial: true\r\n'));
  expect(recordUnsigned.mock.calls).toEqual([['InternalError']]);
});

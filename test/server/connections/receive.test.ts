import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { afterEach, describe, expect, test, vi } from 'vitest';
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

/** The first chunk is a valid document by itself, with another signature than the whole. */
const CHUNKS = ['{ ...F } ', 'fragment F on T { a }'];
const WHOLE = CHUNKS.join('');

afterEach(() => vi.restoreAllMocks());

/** Replaces `read()` on the requests that the server receives. */
function mockRead(read: (request: IncomingMessage) => Buffer | null) {
  vi.spyOn(IncomingMessage.prototype, 'read').mockImplementation(function (this: IncomingMessage, size) {
    return this.method && size === undefined ? read(this) : Readable.prototype.read.call(this, size);
  });
}

describe.each([
  ['as this version of Node reads', () => {}],
  ['when each read() gives only a part', () => mockRead((request) => Readable.prototype.read.call(request, 9))],
])('%s', (_, prepare) => {
  test('a document in two HTTP chunks is signed whole', async () => {
    prepare();
    expect(await replyTo(inChunks('/signature', CHUNKS))).toContain(signature(WHOLE));
  });
});

test.each([60_000, 66_000, 100_000, 127_000, 140_000])('a JSON body of %i bytes is read whole', async (bytes) => {
  const body = { variables: { padding: 'x'.repeat(bytes) }, query: WHOLE };
  const envelope = { version: 1, stage: 'SupergraphRequest', body };
  expect(await replyTo(withLength('/signature', JSON.stringify(body)))).toContain(signature(WHOLE));
  expect(await replyTo(withLength('/gateway/apollo', JSON.stringify(envelope)))).toContain(signature(WHOLE));
});

test.each([
  ['with a length', (path: string) => withLength(path, WHOLE)],
  ['in chunks', (path: string) => inChunks(path, CHUNKS)],
])('a body sent %s is not signed if the stream loses its end', async (_, request) => {
  const started = new WeakSet();
  mockRead((stream) => (started.has(stream) ? null : started.add(stream) && Buffer.from(CHUNKS[0])));
  expect(await replyTo(request('/signature'))).toMatch(/^HTTP\/1.1 500 .*InternalError/s);
  expect(await replyTo(request('/gateway/headers'))).toContain('x-graphql-signature-error: InternalError');
});

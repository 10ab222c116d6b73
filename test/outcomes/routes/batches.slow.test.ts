// Batches as gateways and shippers send them at their default settings.

import { randomBytes } from 'node:crypto';
import { deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readConfig } from '../../../src/config.js';
import { signature } from '../../../src/index.js';
import { toLines } from '../../support/cli.js';
import { COSTLY } from '../../support/hostile.js';
import { otlpProtobuf } from '../../support/otlp.js';
import { registering } from '../../support/persisted.js';
import { metric, until } from '../../support/process.js';
import { expectProblem, rawClient, rawPost, startService } from '../../support/service.js';

const MIB = 1024 * 1024;
const query = '{ shipped }';
const RECORD = { graphql_signature: signature(query), duration_ms: 5, status: 200 };
const CHUNKED = 'POST /outcomes HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n\r\n';
const chunk = (text: string) => `${text.length.toString(16)}\r\n${text}\r\n`;

async function start(env = {}) {
  const service = await startService(env);
  await service.post('/signature', query);
  return { ...service, timed: async () => (await service.get(`/operations/${RECORD.graphql_signature}`)).timed };
}

/** Starts an upload that never ends, and waits until it has filled the room for large batches. */
async function fillBacklog(service: Awaited<ReturnType<typeof start>>) {
  let stalled: Awaited<ReturnType<typeof rawClient>> | undefined;
  const refusal = await until('the refusal', async () => {
    stalled ??= await rawClient(service.url, rawPost('/outcomes', `${' '.repeat(1023)}\n`.repeat(9 * 1024), 10 * MIB));
    const reply = await service.post('/outcomes', ' '.repeat(500_000));
    return reply.status !== 200 && reply;
  });
  return { refusal, finish: () => stalled?.socket.write(' '.repeat(MIB)) };
}

test('a hundred chunked batches at once all arrive, as from the workers of one Envoy', async () => {
  const service = await start();
  const head = CHUNKED + chunk(toLines([RECORD]));
  const workers = await Promise.all(Array.from({ length: 100 }, () => rawClient(service.url, head)));
  await service.get('/healthz');
  for (const { socket } of workers) socket.write(chunk(''));
  const replies = await Promise.all(workers.map(({ waitFor }) => waitFor('\r\n\r\n')));
  expect(new Set(replies.map((reply) => reply.slice(0, 12)))).toEqual(new Set(['HTTP/1.1 200']));
  expect(await service.timed()).toBe(100);
});

test("the default batches of Vector, Fluent Bit and OpenTelemetry's Collector are read whole", async () => {
  const service = await start();
  const records = (count: number, bytes: number) => Array(count).fill({ ...RECORD, agent: 'x'.repeat(bytes) });
  const stream = records(5000, 400).map((record) => JSON.stringify(record));
  const protobuf = { 'content-type': 'application/x-protobuf', 'content-encoding': 'zlib' };
  const statuses = {
    vector: (await service.post('/outcomes', records(10_000, 900))).status,
    fluentBit: (await service.post('/outcomes', stream.join(''))).status,
    collector: (await service.post('/v1/logs', deflateSync(otlpProtobuf(records(8192, 250))), protobuf)).status,
  };
  expect({ ...statuses, timed: await service.timed() }).toEqual({
    vector: 200,
    fluentBit: 200,
    collector: 200,
    timed: 23_192,
  });
});

test('the limit on a batch holds after decompression too, and is at least MAX_BODY_BYTES unless it is set', async () => {
  const service = await start();
  expect((await service.post('/outcomes', gzipSync(Buffer.alloc(16 * MIB, ' ')))).status).toBe(200);
  expectProblem(
    await service.post('/outcomes', gzipSync(Buffer.alloc(16 * MIB + 1, ' '))),
    413,
    'BodyTooLarge',
    'OUTCOMES_MAX_BYTES',
  );
  const MAX_BODY_BYTES = String(20 * MIB);
  expect(readConfig({ MAX_BODY_BYTES })).toMatchObject({ outcomesMaxBytes: 20 * MIB });
  expect(readConfig({ MAX_BODY_BYTES, OUTCOMES_MAX_BYTES: '9' })).toMatchObject({ outcomesMaxBytes: 9 });
});

test('a large batch of requests is signed whole, also if each has its hash and the algorithm counts tokens', async () => {
  const service = await start({ DEFAULT_ALGORITHM: 'apollo' });
  const fields = Array.from({ length: 150 }, (_, index) => `field${index}`).join(' ');
  const records = [{ body: registering(`{ hashed ${fields} }`) }, { query: `{ ${fields} }` }];
  const { json } = await service.post('/outcomes', Array(5000).fill(records).flat());
  expect(json).toEqual({ accepted: 10_000, rejected: 0, rejectedBy: {} });
});

test('costly documents use up the limits that a batch shares, and the other requests beside them are still signed', async () => {
  const service = await start();
  const fields = 'a b c d e f g h i j k l m n o p q r s t u v w x y z';
  await service.post('/signature', registering(`{persisted ${fields}}`));
  const numbered = (count: number, make: (index: number) => object) => Array.from({ length: count }, (_, i) => make(i));
  await service.post('/outcomes', [
    // These leave their allowances unused, which must not go to the costly documents.
    ...numbered(500, (index) => ({ documentId: `unknown${index}` })),
    ...numbered(100, (index) => ({ query: COSTLY.replace('{', `{costly${index} `) })),
    { query: `{ordinary ${fields}}` },
    { document: `{underAnotherKey ${fields}}` },
    { extensions: registering(`{persisted ${fields}}`).extensions },
  ]);
  const { operations, unaccountedBy } = await service.get('/operations/report');
  const count = (name: string) =>
    operations.reduce((sum, { normalized, count }) => sum + (normalized.includes(name) ? count : 0), 0);
  expect(['ordinary', 'underAnotherKey', 'persisted'].map(count)).toEqual([1, 1, 2]);
  // Each has just under half the selections that one request may have, and the batch shares 40 times as many.
  expect([count('costly'), unaccountedBy.LimitExceeded]).toEqual([82, 18]);
});

test('a costly document that a batch repeats is signed for each of its records', async () => {
  const service = await start();
  const { json } = await service.post('/outcomes', Array(300).fill({ query: COSTLY }));
  expect(json).toEqual({ accepted: 300, rejected: 0, rejectedBy: {} });
});

test('a thousand requests with reused fragments and different values are all signed', async () => {
  const service = await start();
  const repeat = (count: number, make: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => make(index)).join(' ');
  const fragments = `fragment Card on C{${repeat(8, (i) => `slot${i}{...Item}`)}} fragment Item on I{${repeat(30, (i) => `f${i}`)}}`;
  const page = (id: number) => `{page(id:${id}){${repeat(12, (i) => `section${i}{...Card}`)}}} ${fragments}`;
  const records = Array.from({ length: 1000 }, (_, id) => ({ query: page(id) }));
  expect((await service.post('/outcomes', records)).json).toEqual({ accepted: 1000, rejected: 0, rejectedBy: {} });
});

test("a compressed batch that may be large does not take the room of a gateway's records", async () => {
  const service = await start();
  await fillBacklog(service);
  const text = toLines([{ ...RECORD, agent: randomBytes(10_000).toString('hex') }]);
  expectProblem(await service.post('/outcomes', gzipSync(text), { 'content-encoding': 'gzip' }), 503, 'Overloaded');
  expect((await service.post('/outcomes', text)).json.accepted).toBe(1);
});

test('a record that is too long to sign is rejected alone', async () => {
  const service = await start();
  const long = { query: '{ a }'.padEnd(5 * MIB) };
  expect((await service.post('/outcomes', [long, RECORD])).json).toMatchObject({
    accepted: 1,
    rejectedBy: { Unreadable: 1 },
  });
  const otlp = await service.post('/v1/logs', otlpProtobuf([long]), { 'content-type': 'application/x-protobuf' });
  expect(otlp.text).toContain('1 Unreadable');
});

test('a full backlog refuses large batches only, and that is no loss of evidence, since the shipper retries', async () => {
  const service = await start();
  await service.post('/outcomes', [{ query }]);
  const { refusal, finish } = await fillBacklog(service);
  expectProblem(refusal, 503, 'Overloaded');
  expect(await metric(service.url, 'graphql_signature_outcome_batches_refused_total{source="http"}')).toBe(1);
  expect((await service.post('/outcomes', [RECORD])).json.accepted).toBe(1);
  expect((await service.post('/signature', '{ a }'.padEnd(2_000_000))).status).toBe(200);
  finish();
  await until('room', async () => (await service.post('/outcomes', ' '.repeat(500_000))).status === 200);
  expect((await service.get('/operations/report')).unaccountedBy).toEqual({});
});

test("MessagePack, which is Fluent Bit's default, gets a 415 that says what to send, and counts as lost", async () => {
  const service = await start();
  await service.post('/outcomes', [{ query }]);
  const body = Buffer.from('81a6737461747573ccc8', 'hex');
  const headers = { 'content-type': 'application/msgpack' };
  const refusal = await service.post('/outcomes', body, headers);
  expectProblem(refusal, 415, 'UnsupportedMediaType');
  expect(refusal.json.detail).toContain('format json_lines');
  expect(await service.post('/v1/logs', body, headers)).toMatchObject({
    status: 415,
    json: { message: expect.stringContaining('application/x-protobuf or application/json') },
  });
  expect(await metric(service.url, 'graphql_signature_outcome_batches_refused_total{source="http"}')).toBe(1);
  expect((await service.get('/operations/report')).unaccountedBy).toEqual({ RecordsLost: 2 });
});

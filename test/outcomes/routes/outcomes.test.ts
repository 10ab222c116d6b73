import { createSocket } from 'node:dgram';
import { type AddressInfo, createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { toLines } from '../../support/cli.js';
import { useFolder } from '../../support/folder.js';
import { decodeOtlp, otlpJson, otlpProtobuf } from '../../support/otlp.js';
import { byHash, registering } from '../../support/persisted.js';
import { metric, until } from '../../support/process.js';
import { expectProblem, startService, useService } from '../../support/service.js';

const service = useService({ METRICS_MAX_OPERATIONS: '50', SYSLOG_PORT: '0', LOG_LEVEL: 'trace' });
const folder = useFolder();
let serial = 0;

/** Signs a new operation, and gives its signature and a way to read its entry. */
async function signed(keyword = 'query') {
  const query = `${keyword} { field${++serial} }`;
  await service.post('/signature', query);
  return { graphql_signature: signature(query), entry: () => service.get(`/operations/${signature(query)}`) };
}

describe('/outcomes', () => {
  test('a record adds its outcome to the entry, and the reply counts records by cause', async () => {
    const { graphql_signature, entry } = await signed();
    expect(await entry()).toMatchObject({ timed: null, failures: null, totalMs: null, p95Ms: null, clients: [] });
    const lines = toLines([
      { graphql_signature, duration_ms: 10, status: 200, errors: 0, client_name: 'web', client_version: '1' },
      { graphql_signature, request_time: '0.030', status: 502 },
      { graphql_signature, errors: [{ message: 'SECRET' }] },
      { graphql_signature },
      { graphql_signature: 'ab'.repeat(32), duration_ms: 1 },
      { graphql_signature: '-', graphql_signature_error: 'SyntaxError', status: 400 },
      { path: '/healthz', status: 200 },
    ]);
    expect((await service.post('/outcomes', gzipSync(`${lines}{"SECRET\n`))).json).toEqual({
      accepted: 3,
      rejected: 5,
      rejectedBy: { NoOutcome: 1, Unmatched: 1, NotSigned: 1, NoSignature: 1, Unreadable: 1 },
    });
    expect(await entry()).toMatchObject({
      count: 1,
      timed: 2,
      totalMs: 40,
      outcomes: 3,
      failures: 2,
      clients: [{ name: 'web', version: '1', count: 1 }],
    });
    expect(JSON.stringify(service.logs)).not.toContain('SECRET');
  });

  test('neither an item of a batch nor a subscription has a time', async () => {
    const [query, subscription] = [await signed(), await signed('subscription')];
    await service.post('/outcomes', [
      { graphql_signature: `${query.graphql_signature},-`, duration_ms: 30 },
      { graphql_signature: subscription.graphql_signature, duration_ms: 9e6, status: 200 },
    ]);
    expect([await query.entry(), await subscription.entry()]).toMatchObject([
      { totalMs: null, batched: 1 },
      { totalMs: null, failures: 0 },
    ]);
  });

  test('a record with a request is signed and counted, also by a hash whose text an earlier record brought', async () => {
    const query = 'query Own { own(id: "SECRET") }';
    const records = [
      { body: registering(query) },
      ...Array(5000).fill({ body: byHash(query) }),
      { query, graphql_signature: signature(query) },
    ];
    const { json } = await service.post(
      '/outcomes',
      records.map((record) => ({ ...record, duration_ms: 2 })),
    );
    expect([json.accepted, await service.get(`/operations/${signature(query)}`)]).toMatchObject([
      5002,
      { names: ['Own'], count: 5001, timed: 5002 },
    ]);
    expect((await service.post('/signature', byHash(query))).json.signature).toBe(signature(query));
  });

  test('two lines of one request count once, and a request that its log has cut is unaccounted', async () => {
    const own = await startService();
    await own.post('/outcomes', [
      { type: 'query-log', detail: { request_id: 'r1', query: { query: '{ paired }' } } },
      {
        type: 'http-log',
        detail: { http_info: { status: 200 }, operation: { request_id: 'r1', query_execution_time: 0.25 } },
      },
      { query: '{ book(id: 1) { title author { na...', status: 200 },
    ]);
    expect(await own.get('/operations/report')).toMatchObject({
      unaccountedBy: { DamagedRequest: 1 },
      operations: [{ count: 1, totalMs: 250 }],
    });
  });

  test('a batch may have 10,000 different operations and 2,000 different ids, however many requests that is', async () => {
    const own = await startService({ OPERATIONS_MAX: '20000' });
    const post = async (count: number, make: (index: number) => object) =>
      (
        await own.post(
          '/outcomes',
          Array.from({ length: count }, (_, index) => make(index)),
        )
      ).json.rejected;
    expect([
      await post(11_000, (index) => ({ query: `{a(b:${index})}` })),
      await post(10_010, (index) => ({ query: `{a${index}}` })),
    ]).toEqual([0, 10]);
    await post(2005, (index) => ({ documentId: `id${index}` }));
    expect((await own.get('/traffic/data')).unaccountedBy).toMatchObject({
      PersistedQueryOnly: 2000,
      LimitExceeded: 15,
    });
  });

  test('the list sorts by outcomes and filters by client, and the series have a histogram', async () => {
    const [slow, failing] = [await signed(), await signed()];
    await service.post('/outcomes', [
      { ...slow, duration_ms: 8000, status: 200, client_name: 'sorted' },
      ...Array(3).fill({ ...failing, duration_ms: 5000, status: 500, client_name: 'sorted' }),
    ]);
    const leaders = ['p95Ms', 'totalMs', 'failures'].map(async (sort) =>
      (await service.get(`/operations?sort=${sort}&client=sorted`)).operations.map((one) => one.signature),
    );
    const [a, b] = [slow.graphql_signature, failing.graphql_signature];
    expect(await Promise.all(leaders)).toEqual([
      [a, b],
      [b, a],
      [b, a],
    ]);
    const labels = `signature="${b}",type="query",name=""`;
    const series = [
      'failures_total{@}',
      'duration_seconds_bucket{@,le="2.5"}',
      'duration_seconds_bucket{@,le="5"}',
      'duration_seconds_bucket{@,le="+Inf"}',
      'duration_seconds_sum{@}',
    ];
    const values = [];
    for (const name of series)
      values.push(await metric(service.url, `graphql_signature_operation_${name.replace('@', labels)}`));
    expect(values).toEqual([3, 0, 3, 3, 15]);
    expect((await service.request('GET', '/metrics')).text).not.toContain('sorted');
  });

  test('records that are lost make field usage unknown only where records are the source of requests', async () => {
    const own = await startService({ OUTCOMES_MAX_BYTES: '1000' });
    const unaccounted = async () => (await own.get('/operations/report')).unaccountedBy;
    expectProblem(await own.post('/outcomes', 'x'.repeat(2000)), 413, 'BodyTooLarge', 'smaller batches');
    expectProblem(await own.post('/outcomes', gzipSync('x'.repeat(2000))), 413, 'BodyTooLarge', 'smaller batches');
    await own.post('/outcomes', [{ graphql_signature: '-', graphql_signature_error: 'Unavailable' }]);
    expect(await unaccounted()).toEqual({ GatewayError: 1 });
    await own.post('/outcomes', [{ query: '{ a }' }, { body: byHash('{ b }') }]);
    expect(await unaccounted()).toEqual({ GatewayError: 1, RecordsLost: 2, PersistedQueryOnly: 1 });
  });
});

describe.each(['application/x-protobuf', 'application/json'])('/v1/logs in %s', (type) => {
  const isJson = type === 'application/json';
  const encode = (records: Record<string, unknown>[]) =>
    isJson ? Buffer.from(JSON.stringify(otlpJson(records))) : otlpProtobuf(records);
  async function post(body: Buffer, headers = {}) {
    const reply = await fetch(`${service.url}/v1/logs`, {
      method: 'POST',
      body,
      headers: { 'content-type': type, ...headers },
    });
    expect(reply.headers.get('content-type')).toBe(type);
    const bytes = Buffer.from(await reply.arrayBuffer());
    return [reply.status, isJson ? JSON.parse(bytes.toString()) : decodeOtlp(reply.ok ? 'Response' : 'Status', bytes)];
  }

  test('reads attributes of each type, and a body that is a map or a line', async () => {
    const { graphql_signature, entry } = await signed();
    const records = [
      { graphql_signature, duration_us: '1500', status: '0' },
      { 'request_X-Graphql-Signature': graphql_signature, Duration: 2e6, DownstreamStatus: 200 },
      { graphql_signature, duration_ms: 0.5, errors: true },
      { body: { graphql_signature, duration_ms: 6, errors: [{ message: 'a' }] } },
      { body: JSON.stringify({ graphql_signature, duration_ms: 10, errors: [] }), 'log.file.name': 'access.log' },
    ];
    expect(await post(gzipSync(encode(records)), { 'content-encoding': 'gzip' })).toEqual([200, {}]);
    expect(await entry()).toMatchObject({ count: 1, timed: 5, totalMs: 20, outcomes: 5, failures: 3 });
  });

  test('an empty request succeeds, a useless record is a partial success, and bad data is a 400', async () => {
    expect(await post(encode([]))).toEqual([200, {}]);
    expect(await post(Buffer.alloc(0))).toEqual([200, {}]);
    expect(await post(encode([{ body: 'hello' }]))).toEqual([
      200,
      { partialSuccess: { rejectedLogRecords: '1', errorMessage: expect.stringContaining('1 NoSignature') } },
    ]);
    const { graphql_signature, entry } = await signed();
    const whole = encode(Array(2).fill({ graphql_signature, status: 200 }));
    expect(await post(whole.subarray(0, -20))).toEqual([400, { code: 3, message: expect.any(String) }]);
    expect((await entry()).outcomes).toBeNull();
  });

  test('a string that is not UTF-8, or a deeply nested value, does not spoil the batch', async () => {
    const { graphql_signature, entry } = await signed();
    const deep = Array.from({ length: 30 }).reduce((inner) => [inner], 1);
    const bytes = encode([{ graphql_signature, status: 200, agent: 'ZZZZ', deep }]);
    expect(await post(bytes.fill(0xff, bytes.indexOf('ZZZZ'), bytes.indexOf('ZZZZ') + 4))).toEqual([200, {}]);
    expect((await entry()).outcomes).toBe(1);
  });
});

test('/v1/logs refuses any other content type', async () => {
  expect(await service.post('/v1/logs', 'a', { 'content-type': 'text/plain' })).toMatchObject({
    status: 415,
    json: { code: 3 },
  });
});

test('syslog messages are read whatever their header', async () => {
  const { graphql_signature, entry } = await signed();
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  const json = JSON.stringify({ graphql_signature, status: '200', request_time: 0.25 });
  for (const message of [
    `<190>Dec 24 10:00:00 host nginx: ${json}`,
    'junk',
    `<14>1 2026-12-24T10:00:00Z host app - - [id a="{b}"] ${json}\n`,
  ]) {
    socket.send(message, Number(service.syslogAddress.split(':').pop()), '127.0.0.1');
  }
  await until('the records', async () => (await entry()).timed === 2);
  expect([
    (await entry()).totalMs,
    await metric(service.url, 'graphql_signature_outcome_records_total{source="syslog",result="Unreadable"}'),
  ]).toEqual([500, 1]);
});

test("clients are read from each pair of headers, and from inside Apollo Router's request", async () => {
  const query = '{ whoAsks }';
  await service.post('/signature', query, {
    'apollographql-client-name': 'a',
    'apollographql-client-version': '1',
    'graphql-client-name': 'b',
  });
  await service.post('/gateway/headers', query, {
    'graphql-client-name': Buffer.from('é').toString('latin1'),
    'apollographql-client-version': '1',
  });
  await service.post('/normalize', query.padEnd(1e5), {
    'x-graphql-client-name': 'c'.repeat(100),
    'x-graphql-client-version': '3',
  });
  const headers = { cookie: ['x'], 'apollographql-client-name': ['a'], 'apollographql-client-version': ['1'] };
  await service.post('/gateway/apollo', { version: 1, stage: 'SupergraphRequest', headers, body: { query } });
  expect((await service.get(`/operations/${signature(query)}`)).clients).toMatchObject([
    { name: 'a', version: '1', count: 2 },
    { name: 'é', version: null },
    { name: 'c'.repeat(64), version: '3' },
  ]);
});

test("a manifest's entry for one client wins for that client", async () => {
  const operations = [
    { id: 'ab12', body: '{ general }' },
    { id: 'ab12', body: '{ own }', clientName: 'ios' },
  ];
  const own = await startService({
    PERSISTED_DOCUMENTS: folder.write('manifest.json', {
      format: 'apollo-persisted-query-manifest',
      version: 1,
      operations,
    }),
  });
  const texts = ['ios', 'web'].map(
    async (name) =>
      (await own.post('/normalize', { documentId: 'ab12' }, { 'apollographql-client-name': name })).json.normalized,
  );
  expect(await Promise.all(texts)).toEqual(['query{own}', 'query{general}']);
});

test('with Redis too, a record with a request and a signature that was never given adds the operation', async () => {
  const unavailable = createServer((socket) => socket.destroy());
  await new Promise<void>((resolve) => unavailable.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void unavailable.close());
  const replica = await startService({ REDIS_URL: `redis://127.0.0.1:${(unavailable.address() as AddressInfo).port}` });
  const query = '{ signedElsewhere }';
  await replica.post('/outcomes', { query, graphql_signature: signature(query), duration_ms: 1 });
  expect(await replica.get('/operations')).toMatchObject({ operations: [{ summary: 'signedElsewhere', count: 1 }] });
});

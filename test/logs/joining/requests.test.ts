import { expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { fromLines, toLines } from '../../support/cli.js';
import { annotate, digest } from '../../support/logs.js';
import { byHash, registering } from '../../support/persisted.js';

const query = 'query Shelf { shelf }';
const other = 'mutation Lend { lend }';
const shelfIn = async (lines: object[]) => (await digest(toLines(lines))).byName.Shelf;

const queryLog = (request_id: string, text = query) => ({
  type: 'query-log',
  detail: { request_id, query: { query: text } },
});
const httpLog = (request_id: string, query_execution_time: number) => ({
  type: 'http-log',
  detail: {
    request_id,
    operation: { query_execution_time },
    http_info: { status: 200, url: '/v1/graphql', method: 'POST' },
  },
});

test("Hasura's lines are joined in either order, for several root fields, in a batch and under a reused id", async () => {
  const lines = [
    ...[queryLog('a'), queryLog('b'), queryLog('a'), httpLog('b', 2), httpLog('a', 1)],
    ...[queryLog('c'), queryLog('c', other), httpLog('c', 8)],
  ];
  for (const log of [lines, lines.toReversed()]) {
    const byName = { Shelf: { count: 3, totalMs: 3000, batched: 1 }, Lend: { totalMs: null, batched: 1 } };
    expect(await digest(toLines(log), 50)).toMatchObject({ byName, unaccounted: 0 });
  }
  expect(await shelfIn([queryLog('a'), httpLog('a', 1), queryLog('a'), httpLog('a', 2)])).toMatchObject({
    count: 2,
    totalMs: 3000,
  });
  expect((await digest(toLines([httpLog('a', 1), httpLog('a', 1)]))).unaccountedBy).toEqual({ QueryLogOff: 2 });
});

test('any lines with one request id are joined, but lines that each tell of a request are not', async () => {
  const start = { reqId: 'r', req: { method: 'POST', url: '/graphql' } };
  const end = { reqId: 'r', res: { statusCode: 500 }, responseTime: 40 };
  expect(await digest(toLines([start, { reqId: 'r', query }, { reqId: 'r', duration_ms: 3 }, end]))).toMatchObject({
    byName: { Shelf: { count: 1, totalMs: 40, failures: 1 } },
    unaccounted: 0,
  });
  const whole = { reqId: 'r', query, status: 200, ms: 1 };
  for (const line of [{ reqId: 'r', query }, { reqId: 'r', query, ms: 1 }, whole, { trace_id: 't', query }]) {
    expect((await shelfIn([line, line])).count).toBe(2);
  }
  expect(await digest(toLines([whole, { reqId: 'r', query }, start]))).toMatchObject({ total: 1, unaccounted: 0 });
});

test('spans within each other are one request, and parallel ones are several', async () => {
  const span = (name: string, start: number, end: number) => ({
    traceId: 't',
    name,
    startTimeUnixNano: `${1.8e12 + start}000000`,
    endTimeUnixNano: `${1.8e12 + end}000000`,
    attributes: { 'graphql.document': query },
  });
  const spans = [
    span('graphql.execute', 3, 6),
    span('graphql.execute', 2, 8),
    span('query', 2, 7),
    span('query', 0, 10),
  ];
  expect(await shelfIn([span('graphql.validate', 0, 1), span('subgraph', 20, 21), ...spans])).toMatchObject({
    count: 2,
    totalMs: 15,
  });
});

test("a router's events that list their spans are one request", async () => {
  const event = { trace_id: 't', spans: [{ name: 'supergraph', 'graphql.document': query }] };
  expect(
    await shelfIn([event, event, { ...event, kind: 'router.response', 'http.response.status': '500' }]),
  ).toMatchObject({ count: 1, failures: 1 });
});

test('a hash is learned from the lines before it, wherever the blocks end', async () => {
  const document = `${query} ${other}`;
  const named = (request: object, operationName: string) => ({ ...request, operationName });
  const log = toLines([
    named(byHash(document), 'Shelf'),
    named(registering(document), 'Shelf'),
    named(byHash(document), 'Shelf'),
    {
      url: `/graphql?operationName=Lend&extensions=${encodeURIComponent(JSON.stringify(byHash(document).extensions))}`,
    },
    { ...byHash(other), query },
    byHash(other),
  ]);
  for (const chunkBytes of [1, 10_000]) {
    const byName = { Shelf: { count: 3 }, Lend: { count: 1 } };
    expect(await digest(log, chunkBytes)).toMatchObject({ byName, unaccountedBy: { PersistedQueryOnly: 1 } });
    const signatures = fromLines((await annotate(log, chunkBytes)).toString()).map((line) => line.graphql_signature);
    expect(signatures).toEqual(
      [undefined, query, query, other, query, undefined].map((text) => text && signature(text)),
    );
  }
});

test('an item of a batch has no time, even if the others failed, and neither has a subscription', async () => {
  const log = toLines([
    { body: [{ query }, { query: '{' }], ms: 10 },
    { operations: [{ query }, { query: other }], ms: 6 },
    { query: 'subscription Loans { loans }', ms: 1e6 },
  ]);
  expect((await digest(log)).byName).toMatchObject({
    Shelf: { totalMs: null, batched: 2 },
    Loans: { count: 1, totalMs: null },
  });
});

test('an operation gets its text from a later line, and its failures, clients and times', async () => {
  const headers = { 'apollographql-client-name': 'ios', 'apollographql-client-version': '2' };
  const log = toLines([
    { graphql_signature: signature(query), time: '2026-03-03T10:00:05.250Z', status: 200, errors: [{}] },
    { query, time: '2026-03-03T10:00:01Z', status: 200, req: { headers } },
  ]);
  expect(await digest(log)).toMatchObject({
    since: '2026-03-03T10:00:01.000Z',
    until: '2026-03-03T10:00:05.250Z',
    operations: [{ normalized: 'query{shelf}', failures: 1, outcomes: 2, clients: [{ name: 'ios', version: '2' }] }],
  });
});

test("a trace's HTTP spans are unaccounted only if no span has the document", async () => {
  const times = { startTimeUnixNano: '1', endTimeUnixNano: '2' };
  const http = (traceId: string) => ({
    traceId,
    ...times,
    attributes: { 'http.method': 'POST', 'http.target': '/graphql' },
  });
  const operation = { traceId: 't', ...times, attributes: { 'graphql.document': query } };
  const { total, unaccountedBy } = await digest(toLines([http('t'), http('t'), operation, http('t'), http('u')]));
  expect([total, unaccountedBy]).toEqual([1, { BodyNotLogged: 1 }]);
});

test("two of a router's requests in one trace count twice", async () => {
  const event = { kind: 'supergraph.request', trace_id: 't', 'http.request.body': JSON.stringify({ query }) };
  expect((await shelfIn([event, event])).count).toBe(2);
});

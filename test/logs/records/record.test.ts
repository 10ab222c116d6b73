import { expect, test } from 'vitest';
import type { Fields } from '../../../src/core/request/fields.js';
import { RecordReader } from '../../../src/logs/records/record.js';
import { readRecord } from '../../support/record.js';

const reader = new RecordReader();
const [A, B] = ['a', 'b'].map((digit) => digit.repeat(64));
const query = 'query Shelf { shelf }';
const url = `/graphql?${new URLSearchParams({ query })}`;
const read = (record: object, by = reader) => readRecord(by, JSON.stringify(record));
const queriesOf = (record: object, by = reader) => read(record, by)?.items.map((item) => (item as Fields).query);

test('reads the record that a server reports', () => {
  const record = { graphql_signature: A, duration_ms: 12.5, status: 200, errors: 0, client_name: 'ios', time: 1.8e9 };
  const client = { name: 'ios', version: null };
  const expected = { signatures: [A], items: [], durationMs: 12.5, isFailure: false, client, time: 1.8e12 };
  expect(read(record)).toMatchObject(expected);
  const attributes = new Map(Object.entries(record).map(([key, value]) => [key, String(value)]));
  expect(reader.readAttributes(attributes)).toMatchObject(expected);
});

test.each(['graphql_signature', 'request_X-Graphql-Signature', 'x-graphql-signature', 'http_x_graphql_signature'])(
  'reads the signatures and errors of a batch under %s',
  (key) => {
    expect(read({ [key]: `${A},-,${B},SECRET`, [`${key}_error`]: '-,Overloaded,-,SECRET' })).toMatchObject({
      signatures: [A, null, B, null],
      errorCodes: [null, 'Overloaded', null, 'UnknownError'],
    });
  },
);

test("the gateway's own key outranks a header that the client may have forged", () => {
  expect(read({ http_x_graphql_signature: B, graphql_signature: '' })?.signatures).toEqual([]);
  expect(read({ request_body: { query, graphql_signature: B, status: 500 } })).toMatchObject({
    signatures: [],
    status: undefined,
  });
});

test.each<[object, number | undefined]>([
  [{ duration_us: '1500' }, 1.5],
  [{ elapsedSeconds: 2 }, 2000],
  [{ 'Duration (ms)': 3 }, 3],
  [{ Duration: 2e6, DownstreamStatus: 200, OriginDuration: 1e6 }, 2],
  [{ Duration: 2e6 }, undefined],
  [{ duration: 7 }, undefined],
  [{ duration: 7, response_flags: '-' }, 7],
  [{ duration: 0.5, request: { remote_ip: '192.0.2.1' } }, 500],
  [{ took: '1m2.5s' }, 62_500],
  [{ latency: '250µs' }, 0.25],
  [{ elapsed: 'PT0.25S' }, 250],
  [{ httpRequest: { latency: '0.250s' } }, 250],
  [{ upstream_response_time: '5.000, - : 0.250' }, 5250],
  [{ upstream_response_time: '0.100', request_time: '0.250' }, 250],
  [{ request_time: 250 }, undefined],
  [{ db_duration_s: 1, timeout_ms: 5, db: { duration_ms: 3 }, time_ms: 1.8e12 }, undefined],
  [{ anything: { query, ms: 4 } }, 4],
  [{ duration_ms: -1 }, undefined],
  [{ start_time: '2026-03-03T10:00:00.000250Z', end_time: '2026-03-03T10:00:00.002750Z' }, 2.5],
  [{ attributes: [{ key: 'duration_ms', value: { intValue: '9' } }] }, 9],
  [{ attributes: [{ value: { doubleValue: 1.5 }, key: 'duration_ms' }] }, 1.5],
])('the duration of %j is %s', (record, ms) => {
  expect(read(record)?.durationMs).toBe(ms);
});

test.each<[object, boolean | undefined]>([
  [{}, undefined],
  [{ status: 'info', user: { status: 500 } }, undefined],
  [{ status: '200', errors: [] }, false],
  [{ errors: false }, false],
  [{ status: 200, errors: [{ message: 'x' }] }, true],
  [{ errors: 2 }, true],
  [{ errors: true }, true],
  [{ response_code: '0' }, true],
  [{ status: 499 }, true],
  [{ status: '500.0' }, true],
  [{ res: { statusCode: 500 } }, true],
  [{ response: { status: 200, content: { text: '{"errors":[{}]}' } } }, true],
  [{ response: { status: 200, body: { data: { errors: [1] } } } }, false],
  [{ traceId: 't', startTimeUnixNano: 1, endTimeUnixNano: 2, status: { code: 0 } }, false],
  [{ traceId: 't', startTimeUnixNano: 1, endTimeUnixNano: 2, status: { code: 2 } }, true],
])('whether %j failed is %s', (record, isFailure) => {
  expect(read(record)?.isFailure).toBe(isFailure);
});

test.each([
  '2026-03-03T11:00:00+01:00',
  '2026-03-03T10:00:00.000+0000',
  '2026-03-03 10:00:00',
  '03/Mar/2026:05:00:00 -0500',
  1772532000,
  '1772532000000000000',
])('reads the time %s', (time) => {
  expect(read({ time })?.time).toBe(Date.UTC(2026, 2, 3, 10));
});

test.each<object>([
  { a: { b: { query } } },
  { log: `INFO request ${JSON.stringify({ query })}\n` },
  { message: JSON.stringify({ log: JSON.stringify({ req: { body: { query } } }) }) },
  { httpRequest: { requestUrl: `https://example.com${url}` } },
  { textPayload: `192.0.2.1 - - [03/Mar/2026:10:00:00 +0000] "GET ${url} HTTP/1.1" 200 4` },
  { body: { stringValue: JSON.stringify({ query }) } },
  { body: { kvlistValue: { values: [{ key: 'query', value: { stringValue: query } }] } } },
  { Attributes: [{ Key: 'graphql.document', Value: { Type: 'STRING', Value: query } }] },
  { body: '{Operation} took {Elapsed} ms', attributes: { 'graphql.document': query } },
  { variables: { query: '{ other }' }, gql: { query } },
])('finds the request in %j', (record) => {
  expect(queriesOf(record)).toEqual([query]);
});

test.each<object>([
  { variables: { query } },
  { 'graphql.variables.query': query },
  { req: { variables: JSON.stringify({ query }) } },
  { message: `Variables: ${JSON.stringify({ query })}` },
  { response: { body: { query } } },
  { db: { query: "SELECT '{}'", queryId: 7 } },
  { body: 'Executed {Operation}' },
  { url: '/search?query=query+planning&documentId=4' },
  { referer: url },
  { method: 'OPTIONS', url },
])('finds no request in %j', (record) => {
  expect(queriesOf(record)).toEqual([]);
});

test('a given path steps into strings and arrays, and replaces the usual names', () => {
  const given = new RecordReader({ paths: { request: 'x.0.q', duration: 'x.0.t', clientName: 'who' }, unit: 's' });
  const record = { query: '{ other }', duration_ms: 1, who: 'web', x: JSON.stringify([{ q: query, t: 2 }]) };
  expect(queriesOf(record, given)).toEqual([query]);
  expect(read(record, given)).toMatchObject({ durationMs: 2000, client: { name: 'web' } });
});

test('what is not an object is refused, and any depth is safe', () => {
  for (const text of ['', '[]', '1', '{"a":']) expect(readRecord(reader, text)).toBeUndefined();
  const deep = `${'{"a":'.repeat(50_000)}{"query":"{ a }"}${'}'.repeat(50_000)}`;
  expect(readRecord(reader, deep)).toMatchObject({ items: [], rest: { hasUnread: true } });
});

import { parse } from 'graphql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CLIENT_HEADERS } from '../../src/core/request/client.js';
import { signature } from '../../src/index.js';
import { clientFields, socketHeaders } from '../../src/plugins/client.js';
import { DocumentCache } from '../../src/plugins/documents.js';
import type { Reporter } from '../../src/plugins/reporter.js';
import { type PluginOptions, Tracker } from '../../src/plugins/tracker.js';

const noHeader = () => undefined;
const duration_ms = expect.any(Number);

/** Nothing is sent: the records are taken before they reach the queue. */
function setUp() {
  const tracker = new Tracker({ url: 'http://127.0.0.1:1' });
  const records: object[] = [];
  vi.spyOn(tracker.reporter as Reporter, 'add').mockImplementation(({ start, end }) => {
    records.push(JSON.parse(start + end));
  });
  return { tracker, records, start: (query: unknown, name?: unknown) => tracker.start(noHeader).identify(query, name) };
}

test.each([
  [{ algorithm: 'md5' }, '"algorithm" must be'],
  [{ algorithm: 'typed' }, 'needs the option "schema"'],
  [{ schema: 'type {' }, 'schema:1:6'],
  [{ url: 'localhost:7070' }, '"url" must be'],
  ['http://127.0.0.1:7070', 'must be an object'],
])('the options %j fail at the start', (options, message) => {
  expect(() => new Tracker(options as PluginOptions)).toThrow(message);
});

test('it signs as the library does, and reports nothing without a url', () => {
  const options = { algorithm: 'typed', schema: 'type Query { a: Int }' } as const;
  const query = '{ ... on Query { a } }';
  const tracker = new Tracker({ ...options, url: '' });
  expect(tracker.start(noHeader).identify(query, null).signature).toBe(signature(query, options));
  expect(tracker.reporter).toBeUndefined();
});

test('an operation is reported once, under its own name', () => {
  const { records, start } = setUp();
  const query = 'query A { a(text: "é\\n") } query B { b }';
  for (const operationName of ['A', 'B', 'A']) {
    const operation = start(query, operationName);
    expect(operation.signature).toBe(signature(query, { operationName }));
    operation.end({ data: null, errors: [{}, {}] });
    operation.fail();
  }
  expect(records).toEqual(['A', 'B', 'A'].map((operationName) => ({ query, operationName, errors: 2, duration_ms })));
});

test.each([undefined, null, '', 7, {}, { kind: 'Document', definitions: [7] }])('%j is no document', (source) => {
  const { records, start } = setUp();
  start(source).fail();
  expect(records).toEqual([]);
});

test('status 400 is only for a document that the server could not run either', () => {
  const { records, start } = setUp();
  start('{ a(').end({ errors: [{}] });
  start('{ a(').end({ data: { a: null }, errors: [{}] });
  start('{ a }').end({ errors: [{}] });
  expect(records.map((record) => 'status' in record && record.status)).toEqual([400, false, false]);
});

test('a parsed document replaces only a text that could not be signed', () => {
  const { start } = setUp();
  expect(start('__PLACEHOLDER__').identify(parse('{ b }'), null).signature).toBe(signature('{ b }'));
  expect(start('{ a }').identify(parse('{ b }'), null).signature).toBe(signature('{ a }'));
});

test('the cache is bounded in documents and in size', () => {
  for (const { count, padding } of [
    { count: 5000, padding: 0 },
    { count: 9, padding: 1_000_000 },
  ]) {
    const cache = new DocumentCache({});
    const first = cache.get('{ a }');
    expect(cache.get('{ a }')).toBe(first);
    for (let index = 0; index < count; index++) cache.get(`{ a${index} }${' '.repeat(padding)}`);
    expect(cache.get('{ a }')).not.toBe(first);
  }
});

describe('streams', () => {
  const record = { query: '{ a }', operationName: null };
  async function* parts() {
    yield { data: {}, errors: [{}], hasNext: true };
    yield { incremental: [{ errors: [{}] }], completed: [{ errors: [{}] }], hasNext: false };
  }

  test('a subscription is reported at its start, with no duration, and is not wrapped', () => {
    const { records, start } = setUp();
    const stream = parts();
    expect(start('subscription { a }').end(stream)).toBe(stream);
    expect(records).toEqual([{ query: 'subscription { a }', operationName: null, errors: 0 }]);
  });

  test('incremental delivery is reported at its end, with the errors of all parts', async () => {
    const { tracker, records, start } = setUp();
    const counts = [];
    for await (const _part of start('{ a }').end(parts())) counts.push(records.length);
    expect({ counts, records, open: tracker.streaming.size }).toEqual({
      counts: [0, 1],
      records: [{ ...record, errors: 3, duration_ms }],
      open: 0,
    });
  });

  test('a client that leaves cancels the stream at once, and counts with no duration', async () => {
    const { records, start } = setUp();
    const source = { next: () => new Promise<never>(() => {}), return: vi.fn(), [Symbol.asyncIterator]: () => source };
    const followed = start('{ a }').end(source);
    void followed.next();
    await followed.return();
    expect({ records, cancels: source.return.mock.calls.length }).toEqual({ records: [record], cancels: 1 });
  });

  test('a stream that throws is a failure', async () => {
    const { records, start } = setUp();
    const source = { next: () => Promise.reject(new Error('Cut')), [Symbol.asyncIterator]: () => source };
    await expect(start('{ a }').end(source).next()).rejects.toThrow('Cut');
    expect(records).toEqual([{ ...record, errors: 1, duration_ms }]);
  });

  test('a stream that nobody reads is reported after a minute, or at shutdown', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const { tracker, records, start } = setUp();
    start('{ a }').end(parts());
    vi.advanceTimersByTime(60_000);
    expect(records).toEqual([record]);
    start('{ a }').end(parts());
    await tracker.flush();
    expect(records).toEqual([record, record]);
  });
});

test.each(CLIENT_HEADERS)("the service's header $name is read, also from a WebSocket", ({ name, version }) => {
  const headers = { [name]: 'ios', [version]: '1'.repeat(99) };
  for (const header of [socketHeaders(headers, null), socketHeaders({}, headers), socketHeaders({}, { headers })])
    expect(clientFields(header)).toEqual({ client_name: 'ios', client_version: '1'.repeat(64) });
  expect(clientFields(socketHeaders(undefined, { [name]: {} }))).toEqual({});
});

// Logs that are easy to misread without any error.

import { expect, test } from 'vitest';
import { toLines } from '../support/cli.js';
import { digest } from '../support/logs.js';

const query = 'query Shelf { shelf }';
const shelfIn = async (...lines: object[]) => (await digest(toLines(lines))).byName.Shelf;
const end = (statusCode: number, responseTime: number, rest: object) => ({
  reqId: 'req-1',
  res: { statusCode },
  responseTime,
  ...rest,
});

test("a counter's id is not joined with another host's", async () => {
  const shelf = await shelfIn(
    { reqId: 'req-1', hostname: 'a', query },
    end(503, 9000, { hostname: 'b' }),
    end(200, 900, { hostname: 'a' }),
  );
  expect(shelf).toMatchObject({ count: 1, totalMs: 900, failures: 0 });
});

test("a call on the way, or a later request with the same id, does not give the request's outcome", async () => {
  const at = (ms: number) => ({ time: 1.79e12 + ms });
  const call = { reqId: 'req-1', status: 404, duration_ms: 3, ...at(10) };
  const shelf = await shelfIn(
    { reqId: 'req-1', query, ...at(0) },
    call,
    end(200, 900, at(900)),
    end(500, 5000, at(60_000)),
  );
  expect(shelf).toMatchObject({ count: 1, totalMs: 900, failures: 0 });
});

test.each([
  [{ duration: 12, expires_in_s: 3600 }, null],
  [{ deadline_ms: 30_000, auth_ms: 3 }, null],
  [{ auth_duration_ms: 3, graphql_duration_ms: 700 }, 700],
  [{ latencies: { request: 120, kong: 2 } }, 120],
])('the duration of %j is %s', async (fields, totalMs) =>
  expect((await shelfIn({ query, ...fields })).totalMs).toBe(totalMs),
);

test.each([
  ...['{ a { id } }', 'subscription S { a }', '\n  query A { a }', 'query A\n{ a }', 'fragment F on X { a }'].map(
    (op) => [{ op }, { UnreadText: 1 }],
  ),
  [{ requestContext: { http: { method: 'POST', path: '/graphql' } }, body: 'e30=' }, { BodyNotLogged: 1 }],
  [{ httpMethod: 'POST', resourcePath: '/graphql' }, { BodyNotLogged: 1 }],
  ...['/api?query=%7Ba%7D', 'https://a.test/?v=1&query=query+A+%7Ba%7D', '?query={a}', 'query=%7Ba%7D'].map((link) => [
    { link },
    { UnreadText: 1 },
  ]),
  [{ link: '/search?query=query+plans', other: '/search?query=%7B%22a%22:1%7D' }, {}],
  [{ url: '/logo.png', http_referer: 'https://a.test/graphiql?query=%7Ba%7D' }, {}],
  [{ 'cs-method': 'POST', 'cs-uri-stem': '/graphql' }, { BodyNotLogged: 1 }],
  [{ template: '{Operation} took {Elapsed} ms' }, {}],
  [{ query: "SELECT * FROM t WHERE j = '{}'", status: 200 }, {}],
])('%j is unaccounted as %j', async (line, unaccountedBy) =>
  expect((await digest(toLines([line]))).unaccountedBy).toEqual(unaccountedBy),
);

test.each([
  toLines([{ query, operationName: 'anonymous' }]),
  toLines([{ params: [{ key: 'query', value: query }] }]),
  `host,@graphql.source\napi,"${query}"\n`,
])('the request is found in %s', async (log) => expect((await digest(log)).byName.Shelf.count).toBe(1));

test("one of OTLP's value wrappers as a key of the record itself is an ordinary key", async () => {
  expect(await shelfIn({ stringValue: 1, intValue: 2, query })).toMatchObject({ count: 1, totalMs: null });
});

// One failed request of 250 ms, as various programs log it. The keys, layouts and units follow their documentation.

import { expect, test } from 'vitest';
import { digest } from '../support/logs.js';

const query = 'query Shelf { shelf }';
const url = `/graphql?${new URLSearchParams({ query })}`;
const TIME = '2026-03-03T10:00:00.000Z';
const MS = Date.parse(TIME);
const TRACE = 'a'.repeat(32);

test.each(
  Object.entries({
    Envoy: `[${TIME}] "GET ${url} HTTP/1.1" 503 UF 0 91 250 - "192.0.2.1" "curl" "${TRACE}" "example.com" "10.0.0.1:80"`,
    Traefik: `192.0.2.1 - - [03/Mar/2026:10:00:00 +0000] "GET ${url} HTTP/1.1" 503 91 "-" "curl" 7 "api" "http://10.0.0.1" 250ms`,
    Caddy: { ts: MS / 1000, request: { remote_ip: '192.0.2.1', method: 'GET', uri: url }, duration: 0.25, status: 503 },
    Kong: {
      request: { method: 'GET', uri: url, querystring: { query } },
      response: { status: 503, headers: { date: 'Tue, 03 Mar 2026 10:00:00 GMT' } },
      route: { updated_at: 1726782477 },
      latencies: { kong: 2, proxy: 240, request: 250 },
      started_at: MS,
    },
    GitLab: { time: TIME, query_string: query, duration_s: 0.25, graphql_errors: [{ message: 'No shelf.' }] },
    'Cloud Endpoints': {
      jsonPayload: { url, http_method: 'GET', http_response_code: 503, request_latency_in_ms: 250 },
      timestamp: TIME,
    },
    Zipkin: [
      {
        traceId: TRACE,
        name: 'query shelf',
        timestamp: MS * 1000,
        duration: 250_000,
        localEndpoint: { serviceName: 'api' },
        tags: { 'graphql.document': query, error: 'No shelf.' },
      },
    ],
    Jaeger: {
      traceID: TRACE,
      operationName: 'query Shelf',
      startTime: MS * 1000,
      duration: 250_000,
      processID: 'p1',
      tags: [
        { key: 'graphql.document', type: 'string', value: query },
        { key: 'error', type: 'bool', value: true },
      ],
    },
  }),
)('%s', async (_, record) => {
  expect(await digest(`${typeof record === 'string' ? record : JSON.stringify(record)}\n`)).toMatchObject({
    byName: { Shelf: { count: 1, totalMs: 250, failures: 1 } },
    since: TIME,
    unaccounted: 0,
  });
});

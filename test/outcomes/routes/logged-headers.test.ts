// The receivers read a signature from a span's attribute, and headers in OpenTelemetry's form of a list.

import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { otlpJson, otlpProtobuf } from '../../support/otlp.js';
import { useService } from '../../support/service.js';

type Attributes = Record<string, unknown>;

const service = useService();
let serial = 0;

const FORMS: [string, (signature: string) => Attributes][] = [
  ['a span attribute', (value) => ({ 'graphql_signature.signature': value })],
  ['a nested attribute', (value) => ({ graphql_signature: { signature: value } })],
  ["Apollo Router's context", (value) => ({ 'graphql_signature::signature': value })],
  ['a header in a list', (value) => ({ 'http.request.header.x-graphql-signature': [value] })],
];

describe.each<[string, string, string, (record: Attributes) => string | Buffer]>([
  ['/outcomes', 'plain JSON', 'application/json', (record) => JSON.stringify(record)],
  [
    '/outcomes',
    'OTLP JSON',
    'application/json',
    (record) => JSON.stringify(otlpJson([record]).resourceLogs[0].scopeLogs[0].logRecords),
  ],
  ['/v1/logs', 'JSON', 'application/json', (record) => JSON.stringify(otlpJson([record]))],
  ['/v1/logs', 'protobuf', 'application/x-protobuf', (record) => otlpProtobuf([record])],
])('%s in %s', (path, _encoding, type, encode) => {
  test.each(FORMS)('reads the signature from %s, and the client from lists', async (_name, form) => {
    const query = `{ field${++serial} }`;
    await service.post('/signature', query);
    const body = encode({
      ...form(signature(query)),
      'http.request.header.apollographql-client-name': ['web'],
      'http.request.header.apollographql-client-version': ['1'],
      duration_ms: 12,
    });
    const reply = await fetch(service.url + path, { method: 'POST', body, headers: { 'content-type': type } });
    expect(reply.status).toBe(200);
    expect(await service.get(`/operations/${signature(query)}`)).toMatchObject({
      totalMs: 12,
      clients: [{ name: 'web', version: '1' }],
    });
  });
});

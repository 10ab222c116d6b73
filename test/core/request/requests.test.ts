import { createHash } from 'node:crypto';
import { blake3 } from 'hash-wasm';
import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { readJsonLines } from '../../support/corpus.js';
import { BODY_LIMIT } from '../../support/hostile.js';
import { metric } from '../../support/process.js';
import { UPLOAD, upload } from '../../support/raw-request.js';
import { expectProblem, useService } from '../../support/service.js';

const service = useService();
const CASES = readJsonLines<Record<string, string>>(new URL('../../vectors/requests.jsonl', import.meta.url));
const [REAL, DECOY] = ['query Real{b}', 'query Decoy{a}'];
const BOTH = `${REAL} ${DECOY}`;
const HASH = createHash('sha256').update(REAL).digest('hex');
const CONFLICT = 'ConflictingOperations';

test.each(CASES)('$name', async ({ method, path, headers, body, bodyBase64, normalized, error, never }) => {
  const reply = await service.request(method, path, body ?? Buffer.from(bodyBase64, 'base64'), headers);
  const found = reply.json
    ? [reply.json.signature ?? '-', reply.json.code ?? '-']
    : [reply.headers['x-graphql-signature'], reply.headers['x-graphql-signature-error']];
  expect(found).toEqual(normalized ? [await blake3(normalized), '-'] : ['-', error]);
  if (never) expect(reply.text).not.toContain(never);
});

/** For each gateway, returns what the service replies about a client's request: its signatures, or else its errors. */
const GATEWAYS: Record<string, (search: string, body: string) => Promise<unknown>> = {
  async Envoy(search, body) {
    const { headers } = await service.post(`/gateway/headers/graphql?${encodeURI(search)}`, body);
    return headers['x-graphql-signature'] === '-'
      ? headers['x-graphql-signature-error']
      : headers['x-graphql-signature'];
  },
  async Traefik(search, body) {
    const { headers } = await service.request('GET', '/gateway/headers', body, {
      'x-forwarded-uri': `/?${encodeURI(search)}`,
    });
    return headers['x-graphql-signature'] === '-'
      ? headers['x-graphql-signature-error']
      : headers['x-graphql-signature'];
  },
  async 'Apollo Router'(search, body) {
    const envelope = { version: 1, stage: 'RouterRequest', path: `/?${encodeURI(search)}`, body };
    const { entries } = (await service.post('/gateway/apollo', envelope)).json.context;
    return entries['graphql_signature::signature'] ?? entries['graphql_signature::error'];
  },
};

describe.each(Object.keys(GATEWAYS))('behind %s', (gateway) => {
  test.each<[string, unknown, string]>([
    [`query=${REAL}`, { query: DECOY }, CONFLICT],
    [`query=${REAL}`, DECOY, CONFLICT],
    [`query=${REAL}`, [{ query: DECOY }], CONFLICT],
    [`query=${REAL}`, upload(['operations', JSON.stringify({ query: DECOY })]), CONFLICT],
    [`${'a=1&'.repeat(1500)}query=${REAL}`, { query: DECOY }, CONFLICT],
    [`query=${REAL}&query=${DECOY}`, '', CONFLICT],
    [`query=${REAL}&Query=${DECOY}`, '', CONFLICT],
    ['', `{"query":"${DECOY}","query":"${REAL}"}`, CONFLICT],
    ['', { query: DECOY, QUERY: REAL }, CONFLICT],
    ['', { query: BOTH, operationName: 'Decoy', operationname: 'Real' }, CONFLICT],
    ['', upload(['query', DECOY], ['operations', JSON.stringify({ query: REAL })]), CONFLICT],
    ['', upload(['operations', '{"query":"{a}"}'], ['operations', '{"query":"{b}"}']), CONFLICT],
    ['documentId=1', { documentId: 2 }, CONFLICT],
    ['id=1', { id: 2 }, CONFLICT],
    ['', { doc_id: 1, queryId: 2 }, CONFLICT],
    [`documentId=sha256:${HASH}`, { query: DECOY }, CONFLICT],
    [`query=${DECOY}`, { extensions: { persistedQuery: { sha256Hash: HASH } } }, CONFLICT],
    [`documentId=sha256:${HASH}`, { query: REAL }, REAL],
    [`query=${REAL}`, { document: DECOY }, REAL],
    [`query=${REAL}`, [], REAL],
    [`query=${REAL}&operationName=`, { query: null, operationName: 'Real' }, REAL],
    ['id=7&documentId=', { query: REAL, id: 8 }, REAL],
    ['operationName=Real', { query: BOTH, operationName: null }, REAL],
    ['', { query: REAL, Query: REAL, document: { any: 1 }, lenient: false, algorithm: 7 }, REAL],
    ['', { document: REAL, id: 7 }, REAL],
    ['', { query: 'query Real(){b()}' }, REAL],
    ['', { document: DECOY, documentId: 'x' }, 'PersistedQueryOnly'],
    ['documentId=7', { doc_id: 7, id: 'request-1' }, 'PersistedQueryOnly'],
    ['query=abc&persisted=true', '', 'PersistedQueryOnly'],
    ['extensions[persistedQuery][sha256Hash]=abc', '', 'PersistedQueryOnly'],
    ['operationName=Real', '', '-'],
  ])('case %#', async (search, body, expected) => {
    const reported = await GATEWAYS[gateway](search, typeof body === 'string' ? body : JSON.stringify(body));
    expect(reported).toBe(expected === REAL ? signature(REAL) : expected);
  });
});

test('an upload past the limit is signed on a gateway route, if its operation came first', async () => {
  const parts: [string, string, string?][] = [
    ['operations', JSON.stringify({ query: REAL })],
    ['0', 'x'.repeat(2 * BODY_LIMIT), 'a.txt'],
  ];
  const post = (path: string, body: string) => service.post(path, body, { 'content-type': UPLOAD });
  expect((await post('/gateway/headers', upload(...parts))).headers['x-graphql-signature']).toBe(signature(REAL));
  expectProblem(await post('/signature', upload(...parts)), 413, 'BodyTooLarge');
  const late = await post(`/gateway/headers?query=${encodeURI(DECOY)}`, upload(...parts.reverse()));
  expect(late.headers['x-graphql-signature-error']).toBe('BodyTooLarge');
});

test('a request with no operation counts as no error', async () => {
  const errors = () => metric(service.url, 'graphql_signature_errors_total{code="InvalidRequest"}');
  const before = await errors();
  await service.request('OPTIONS', '/gateway/headers/graphql');
  expect(await errors()).toBe(before);
});

test.each<[string, unknown, string]>([
  ['', { query: REAL, Query: DECOY, OperationName: 'Decoy', Algorithm: 'apollo', lenient: 'yes' }, REAL],
  ['', `{"query":"${DECOY}","query":"${REAL}"}`, REAL],
  [`?query=${encodeURI(DECOY)}&OperationName=Decoy&lenient=maybe`, { document: REAL, persisted: true }, REAL],
  ['', { query: REAL, persisted: true }, REAL],
  ['', `query=${REAL}${'&'.repeat(1000)}query=${DECOY}`, REAL],
  ['', { query: BOTH, OperationName: 'Real' }, REAL],
  ['/?OperationName=Real', BOTH, REAL],
])('on our own routes, exact keys come first and the rest only fill gaps (%#)', async (search, body, expected) => {
  expect((await service.post(`/signature${search}`, body)).json.signature).toBe(signature(expected));
});

test('lenient is a field and a parameter, and a cached lenient result is not given to a strict caller', async () => {
  const query = '{ cached() }';
  expect((await service.post('/normalize', { query, lenient: true })).json).toMatchObject({
    normalized: 'query{cached}',
    warnings: [{ code: 'NonstandardSyntax' }],
  });
  expect((await service.post('/normalize?lenient=true', query)).status).toBe(200);
  expectProblem(await service.post('/normalize', { query }), 400, 'SyntaxError', '"lenient"');
  expectProblem(await service.post('/normalize?lenient=true', { query, lenient: false }), 400, 'SyntaxError');
  expectProblem(await service.post('/normalize', { query, lenient: 'true' }), 400, 'InvalidRequest', 'true or false');
});

test("a bare reply gives the warnings' codes in a header", async () => {
  const warnings = async (query: string) =>
    (await service.post('/signature?lenient=1', query, { accept: 'text/plain' })).headers[
      'x-graphql-signature-warnings'
    ];
  expect([await warnings('{ a() ...A ...B }'), await warnings('{ a }')]).toEqual([
    'NonstandardSyntax,UnknownFragment',
    undefined,
  ]);
});

test.each(['/healthz/', '/metrics/?a', '/docs/'])('%s is found', async (path) => {
  expect((await service.request('GET', path)).status).toBe(200);
});

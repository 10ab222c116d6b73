import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { BODY_LIMIT } from '../support/hostile.js';
import { JSON_HEADERS, type Reply, rawClient, useService } from '../support/service.js';

const service = useService();
const PATH = '/gateway/headers';
const QUERY = 'query Me { a a }';
const SIGNED = [signature(QUERY), 'query', 'Me', '-'];
const PARAMETERS = new URLSearchParams({
  query: `${QUERY} query Other { b }`,
  operationName: 'Me',
  algorithm: 'merged',
});

function values({ status, text, headers }: Reply) {
  expect([status, text]).toEqual([200, '']);
  return ['signature', 'operation-type', 'operation-name', 'signature-error'].map(
    (name) => headers[`x-graphql-${name}`],
  );
}

test("Envoy: the client's method and path, and no content type", async () => {
  const body = JSON.stringify({ query: QUERY, algorithm: 'nonsense' });
  expect(values(await service.post(`${PATH}/graphql`, body, { 'x-envoy-auth-partial-body': 'false' }))).toEqual(SIGNED);
  expect(
    values(
      await service.request('GET', `${PATH}/v1/graphql?${PARAMETERS}`, '', { 'x-forwarded-uri': '/?query={forged}' }),
    ),
  ).toEqual(SIGNED);
  expect(values(await service.post(`${PATH}/graphql`, body, { 'x-envoy-auth-partial-body': 'true' }))[3]).toBe(
    'BodyTooLarge',
  );
});

test('Traefik: GET with a body, or the URL in a header', async () => {
  expect(
    values(await service.request('GET', PATH, { query: QUERY }, { 'x-forwarded-uri': '/graphql?operationName=Me' })),
  ).toEqual(SIGNED);
  expect(values(await service.request('GET', PATH, '', { 'x-forwarded-uri': `/graphql?${PARAMETERS}` }))).toEqual(
    SIGNED,
  );
});

test.each(['PUT', 'DELETE', 'OPTIONS', 'HEAD', 'QUERY', 'PROPFIND'])('%s is answered too', async (method) => {
  expect(values(await service.request(method, `${PATH}/%zz/${'long'.repeat(5000)}?%`, QUERY, { expect: 'x' }))).toEqual(
    SIGNED,
  );
});

test.each([
  ['no body', '', {}, '-'],
  ['no document', {}, {}, 'InvalidRequest'],
  ['broken JSON', '{"query":', JSON_HEADERS, 'InvalidRequest'],
  ['a syntax error', '{ a', {}, 'SyntaxError'],
  ['a persisted query', { documentId: 'a' }, {}, 'PersistedQueryOnly'],
  ['too large a body', ' '.repeat(3 * BODY_LIMIT), { connection: 'close' }, 'BodyTooLarge'],
  ['an empty upload', '--x--', { 'content-type': 'multipart/form-data; boundary=x' }, 'InvalidRequest'],
  ['a malformed content type', QUERY, { 'content-type': '/ ;"' }, 'UnsupportedMediaType'],
  ['too long a batch', Array(1001).fill({}), {}, 'LimitExceeded'],
])('%s is 200 with the code', async (_, body, headers, code) => {
  expect(values(await service.post(PATH, body, headers))).toEqual(['-', '-', '-', code]);
});

test('a method that Node does not know is 200 with an error code', async () => {
  const { closed } = await rawClient(service.url, `BREW ${PATH}/graphql HTTP/1.1\r\nHost: test\r\n\r\n`);
  expect(await closed).toMatch(/^HTTP\/1.1 200 .*x-graphql-signature: -.*x-graphql-signature-error: InvalidRequest/s);
});

test('a name is given up to 128 characters', async () => {
  const nameFor = async (length: number) => values(await service.post(PATH, `query ${'n'.repeat(length)} { a }`))[2];
  expect([await nameFor(128), await nameFor(129)]).toEqual(['n'.repeat(128), '-']);
});

test('a batch gives lists, for 10 items and then one for the rest', async () => {
  expect(values(await service.post(PATH, [{ query: QUERY }, { query: '{' }, { query: 'mutation { b }' }]))).toEqual([
    `${SIGNED[0]},-,${signature('mutation{b}')}`,
    'query,-,mutation',
    'Me,-,-',
    '-,SyntaxError,-',
  ]);
  const ten = SIGNED.map((value) => Array(10).fill(value).join());
  expect(values(await service.post(PATH, Array(10).fill({ query: QUERY })))).toEqual(ten);
  expect(values(await service.post(PATH, Array(12).fill({ query: QUERY })))).toEqual(
    ['-', '-', '-', 'LimitExceeded'].map((rest, index) => `${ten[index]},${rest}`),
  );
  expect(values(await service.post(PATH, []))).toEqual(['-', '-', '-', '-']);
});

test('a path that only begins alike is not the route', async () => {
  expect((await service.post(`${PATH}x`, QUERY)).status).toBe(404);
});

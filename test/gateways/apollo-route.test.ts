import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { BODY_LIMIT } from '../support/hostile.js';
import { expectProblem, startService, useService } from '../support/service.js';

const service = useService();
const PATH = '/gateway/apollo';
const query = '{ b a a }';
const SIGNED = { 'graphql_signature::signature': signature(query) };

const head = (stage: string) => ({ version: 1, stage, control: 'continue', id: 'abc' });

async function entriesFor(stage: string, members: object) {
  const { status, json } = await service.post(PATH, {
    ...head(stage),
    headers: { a: ['b'] },
    method: 'POST',
    ...members,
  });
  expect([status, json]).toEqual([200, { ...head(stage), context: { entries: expect.any(Object) } }]);
  return json.context.entries;
}

test('takes the operation from a string, an object or the path', async () => {
  expect(await entriesFor('RouterRequest', { body: JSON.stringify({ query, algorithm: 'merged' }) })).toEqual(SIGNED);
  expect(await entriesFor('SupergraphRequest', { body: { query, variables: { a: [1] } } })).toEqual(SIGNED);
  expect(await entriesFor('RouterRequest', { body: '', path: `/graphql?${new URLSearchParams({ query })}` })).toEqual(
    SIGNED,
  );
});

test('returns the entries as they came, and replaces its own', async () => {
  const context = '{"entries":{"id":12345678901234567890,"graphql_signature::error":"old","__proto__":{"a":[1]}}}';
  const { text } = await service.post(
    PATH,
    `{"version":1,"stage":"SupergraphRequest","context":${context},"body":{"query":"${query}"}}`,
  );
  expect(text).toContain(
    `{"entries":{"id":12345678901234567890,"__proto__":{"a":[1]},${JSON.stringify(SIGNED).slice(1)}}`,
  );
});

test.each([
  [{ body: {} }, 'InvalidRequest'],
  [{ body: '{"query":' }, 'InvalidRequest'],
  [{ body: { query: 7 } }, 'InvalidRequest'],
  [{ body: { query: '{' } }, 'SyntaxError'],
  [{ body: { extensions: { persistedQuery: {} } } }, 'PersistedQueryOnly'],
  [{ body: query.padEnd(BODY_LIMIT + 1) }, 'BodyTooLarge'],
])('continues with an error entry (%#)', async (members, code) => {
  expect(await entriesFor('RouterRequest', { ...members, context: { entries: { a: 1 } } })).toEqual({
    a: 1,
    'graphql_signature::error': code,
  });
});

test('has room for a 2 MB request in which every character is escaped', async () => {
  const body = JSON.stringify({ query, variables: { text: '"'.repeat(999_000) } });
  expect(await entriesFor('RouterRequest', { body })).toEqual(SIGNED);
});

test('a batch gives lists', async () => {
  expect(await entriesFor('RouterRequest', { body: JSON.stringify([{ query }, {}]) })).toEqual({
    'graphql_signature::signature': `${signature(query)},-`,
    'graphql_signature::error': '-,InvalidRequest',
  });
});

test('other stages continue with no context, and an envelope too large to read with only its error', async () => {
  const context = { entries: { a: 1 } };
  expect((await service.post(PATH, { ...head('SubgraphRequest'), body: { query }, context })).json).toEqual(
    head('SubgraphRequest'),
  );
  const huge = await service.post(PATH, { ...head('RouterRequest'), body: ' '.repeat(4 * BODY_LIMIT), context });
  expect([huge.status, huge.json]).toEqual([
    200,
    { ...head('RouterRequest'), context: { entries: { 'graphql_signature::error': 'BodyTooLarge' } } },
  ]);
});

test('an envelope is answered whatever its method and content type', async () => {
  const reply = await service.request(
    'PUT',
    `${PATH}?%zz`,
    { ...head('RouterRequest'), body: query },
    { 'content-type': '/ ;"' },
  );
  expect(reply.json.context.entries).toEqual(SIGNED);
});

test('a body that is not an envelope is refused', async () => {
  for (const body of ['', '{', '[]', { query }, { version: '1', stage: 'RouterRequest' }]) {
    expectProblem(await service.post(PATH, body), 400, 'InvalidRequest');
  }
  expectProblem(await service.request('GET', PATH), 405, 'MethodNotAllowed');
});

const LAYERS = ['Router', 'Supergraph', 'Execution', 'Subgraph', 'Connector'];

test.each(LAYERS)('%sRequest is told to continue', async (layer) => {
  const { json } = await service.post(PATH, { ...head(`${layer}Request`), body: { query } });
  expect(json.control).toBe('continue');
});

test.each(LAYERS)('%sResponse gets no control, which would replace its status', async (layer) => {
  const expected = { version: 1, stage: `${layer}Response`, id: 'abc' };
  expect((await service.post(PATH, { ...expected, statusCode: 401 })).json).toEqual(expected);
});

test('an envelope that is too large has control only at a request stage', async () => {
  const body = ' '.repeat(4 * BODY_LIMIT);
  const response = { version: 1, stage: 'RouterResponse', id: 'abc' };
  expect((await service.post(PATH, { ...response, body })).json).toEqual(response);
  expect((await service.post(PATH, { ...head('SubgraphRequest'), body })).json).toEqual(head('SubgraphRequest'));
});

const NAME = 'apollo::telemetry::client_name';
const VERSION = 'apollo::telemetry::client_version';

test.each([
  { source: 'the context', entries: { [VERSION]: '1', a: [1], [NAME]: 'ios' }, client: { name: 'ios', version: '1' } },
  {
    source: "the context's deprecated keys",
    entries: { 'apollo_telemetry::client_name': 'ios', 'apollo_telemetry::client_version': '1' },
    client: { name: 'ios', version: '1' },
  },
  {
    source: 'the context, without a version that is not a string',
    entries: { [NAME]: 'ios', [VERSION]: { a: 1 } },
    client: { name: 'ios', version: null },
  },
  {
    source: 'the context, if the headers name none',
    headers: { accept: ['*/*'] },
    entries: { [NAME]: 'ios', [VERSION]: '' },
    client: { name: 'ios', version: null },
  },
  {
    source: 'the headers before the context',
    headers: { 'graphql-client-name': ['web'] },
    entries: { [NAME]: 'ios', [VERSION]: '1' },
    client: { name: 'web', version: null },
  },
])('the client is read from $source', async ({ headers, entries, client }) => {
  const own = await startService();
  const { json } = await own.post(PATH, {
    ...head('SupergraphRequest'),
    headers,
    body: { query },
    context: { entries },
  });
  expect(json.context.entries).toEqual({ ...entries, ...SIGNED });
  expect((await own.get(`/operations/${signature(query)}`)).clients).toMatchObject([client]);
});

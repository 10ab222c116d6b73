import { expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { BODY_LIMIT } from '../../support/hostile.js';
import { expectProblem, useService } from '../../support/service.js';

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

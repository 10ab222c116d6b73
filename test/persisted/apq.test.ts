import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { ALGORITHM_NAMES } from '../../src/normalizer/index.js';
import { ApqCache } from '../../src/persisted/apq-cache.js';
import { COSTLY } from '../support/hostile.js';
import { byHash, registering, sha256 } from '../support/persisted.js';
import { metric } from '../support/process.js';
import { expectProblem, useService } from '../support/service.js';

const service = useService();
const expectUnknown = async (body: object) =>
  expectProblem(await service.post('/signature', body), 422, 'PersistedQueryOnly');

test.each([
  'query A { b a(x: RED) ...Gone } mutation B { c }',
  'query A { lenient() }',
  '{ broken',
  COSTLY,
  'query A { large }'.padEnd(1e5),
])('an automatic persisted query gives the same reply as its text, with any options (%#)', async (query) => {
  await expectUnknown(byHash(query));
  await service.post('/gateway/headers', registering(query));
  const choices = [
    {},
    { operationName: 'B' },
    { lenient: true },
    ...ALGORITHM_NAMES.map((algorithm) => ({ algorithm, operationName: 'A' })),
  ];
  const reply = async (body: object) => (await service.post('/normalize', body)).text;
  for (const rest of choices) expect(await reply(byHash(query, rest))).toBe(await reply({ query, ...rest }));
  expect(await reply(choices.map((rest) => byHash(query, rest)))).toBe(
    await reply(choices.map((rest) => ({ query, ...rest }))),
  );
});

test('every variant of the id is found, on every route', async () => {
  const query = 'query Spelled { a }';
  const hash = sha256(query);
  await service.post('/signature', { query, documentId: `sha256:${hash}` });
  const variants = [
    byHash(query),
    { documentId: hash.toUpperCase() },
    { id: `sha256:${hash}` },
    { query: hash, persisted: true },
    byHash(query, { variables: 'x'.repeat(1e5) }),
  ];
  for (const body of variants) {
    expect((await service.post('/gateway/headers', body)).headers['x-graphql-operation-name']).toBe('Spelled');
    const { json } = await service.post('/gateway/apollo', { version: 1, stage: 'SupergraphRequest', body });
    expect(json.context.entries).toEqual({ 'graphql_signature::signature': signature(query) });
  }
  const search = new URLSearchParams({ extensions: JSON.stringify(byHash(query).extensions) });
  expect((await service.request('GET', `/gateway/headers?${search}`)).headers['x-graphql-signature']).toBe(
    signature(query),
  );
});

test("nobody can plant a text under another's id", async () => {
  const victim = '{ victim(a: "\uFFFD") }';
  expect((await service.post('/signature', byHash(victim, { query: '{ planted }' }))).json.signature).toBe(
    signature('{planted}'),
  );
  await service.post('/signature', byHash(victim, { query: victim.replace('\uFFFD', '\uD800') }));
  await service.post('/signature', { documentId: 'mine', query: '{ planted }' });
  await expectUnknown(byHash(victim));
  await expectUnknown({ documentId: 'mine' });
});

test('a gateway route registers persisted queries even from batch items that it does not report', async () => {
  await service.post(
    '/gateway/headers',
    Array.from({ length: 12 }, (_, index) => registering(`{ item${index} }`)),
  );
  expect((await service.post('/signature', byHash('{ item11 }'))).status).toBe(200);
});

test('for an unknown id, a gateway still gets the operation name if it is valid', async () => {
  const nameFor = async (operationName: string) => {
    const { headers } = await service.post('/gateway/headers', { documentId: 'x', operationName });
    expect([headers['x-graphql-signature'], headers['x-graphql-signature-error']]).toEqual(['-', 'PersistedQueryOnly']);
    return headers['x-graphql-operation-name'];
  };
  expect(await Promise.all(['Me_2', 'a,b', 'a\n', '2a', 'a'.repeat(129)].map(nameFor))).toEqual([
    'Me_2',
    '-',
    '-',
    '-',
    '-',
  ]);
});

test('the documents of a batch of ids may total at most four times the body limit', async () => {
  const query = '{ huge }'.padEnd(2e6);
  await service.post('/signature', registering(query));
  const { json } = await service.post('/signature', Array(1000).fill(byHash(query)));
  expect(json.map(({ code }: { code?: string }) => code)).toEqual([...Array(4), ...Array(996).fill('LimitExceeded')]);
});

test('each look-up counts once, whichever threads handled it', async () => {
  const read = () =>
    Promise.all(
      ['hit', 'miss'].map((outcome) =>
        metric(service.url, `graphql_signature_persisted_lookups_total{source="memory",outcome="${outcome}"}`),
      ),
    );
  await service.post('/signature', registering(COSTLY));
  const [hits, misses] = await read();
  await service.post('/signature', [byHash(COSTLY), byHash('{ never }')]);
  expect(await read()).toEqual([hits + 1, misses + 1]);
});

test('a flood of registrations stays within the bound, keeps the ids in use, and lets a new one in', () => {
  const cache = new ApqCache(100_000);
  const add = (name: string) => cache.add(name, name.padEnd(800));
  const used = Array.from({ length: 70 }, (_, index) => `used${index}`);
  for (const name of used) add(name);
  for (const name of used) cache.find(name);
  for (let index = 0; index < 5000; index++) add(`once${index}`);
  add('new');
  for (let index = 0; index < 20; index++) add(`later${index}`);
  expect([...used, 'new'].filter((name) => !cache.find(name))).toEqual([]);
  expect([cache.bytes, cache.find('once0')]).toEqual([100_000, undefined]);
});

test('a document larger than a quarter of the memory is not kept, and pushes out nothing', () => {
  const cache = new ApqCache(100_000);
  cache.add('small', '{ a }');
  cache.add('large', ' '.repeat(30_000));
  expect([cache.find('small'), cache.find('large')]).toEqual(['{ a }', undefined]);
});

test('an id of over 512 characters is not looked up', async () => {
  const misses = () => metric(service.url, 'graphql_signature_persisted_lookups_total{source="memory",outcome="miss"}');
  const before = await misses();
  for (const length of [512, 513]) await expectUnknown({ documentId: 'a'.repeat(length) });
  expect(await misses()).toBe(before + 1);
});

// "May I remove this field?", through the routes.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { byHash, registering } from '../../support/persisted.js';
import { ROOT, until } from '../../support/process.js';
import { LIBRARY_PATH } from '../../support/schema.js';
import { expectProblem, rawClient, rawPost, useService } from '../../support/service.js';

describe('requests that were not examined', () => {
  const service = useService({ SCHEMA_PATH: LIBRARY_PATH, MAX_BODY_BYTES: '5000' });
  const usage = () => service.get('/operations?coordinate=Film.minutes');
  /** The counts that grow when `act` runs, as `unaccounted.CAUSE` or `invalid.CAUSE`. */
  async function growth(act: () => Promise<unknown>) {
    const before = await usage();
    await act();
    const after = await usage();
    const grown = ['unaccounted', 'invalid'].flatMap((kind) =>
      Object.entries<number>(after[`${kind}By`]).map(([cause, count]) => [
        `${kind}.${cause}`,
        count - (before[`${kind}By`][cause] ?? 0),
      ]),
    );
    return Object.fromEntries(grown.filter(([, count]) => count !== 0));
  }
  const forwarded = (uri: string, body?: object) => () =>
    service.request(body ? 'POST' : 'GET', '/gateway/headers', body, { 'x-forwarded-uri': uri });

  test('invalid requests and finished handshakes leave a field unused', async () => {
    const query = 'query Me { me { name } }';
    await service.post('/gateway/headers', { query: '{ me {' });
    await service.post('/gateway/headers', byHash(query));
    expect(await usage()).toMatchObject({ verdict: 'unknown', unaccountedBy: { PersistedQueryOnly: 1 } });
    await service.post('/gateway/headers', registering(query));
    expect(await usage()).toMatchObject({ verdict: 'unused', unaccounted: 0, invalidBy: { SyntaxError: 1 } });
    expect((await service.get('/traffic/data')).unaccountedBy).toEqual({});
  });

  test("one operation's text does not account for another in its document", async () => {
    const query = 'query A { me { name } } query B { item { ...on Film { minutes } } }';
    const act = async () => {
      await service.post('/gateway/headers', byHash(query, { operationName: 'B' }));
      await service.post('/gateway/headers', registering(query, { operationName: 'A' }));
    };
    expect(await growth(act)).toEqual({ 'unaccounted.PersistedQueryOnly': 1 });
  });

  test.each<[string, () => Promise<unknown>, object]>([
    [
      'a URL that is too long',
      () => service.request('GET', `/gateway/headers?query=${'a'.repeat(100_000)}`).catch(() => {}),
      { 'unaccounted.HeadersTooLarge': 1 },
    ],
    ['an id in the path', forwarded('/graphql/persisted/ab12'), { 'unaccounted.NoDocument': 1 }],
    ['a hash in the path', forwarded(`/api/${'ab'.repeat(16)}`), { 'unaccounted.NoDocument': 1 }],
    [
      "an id in Envoy's path",
      () => service.post('/gateway/headers/graphql/ab12', { variables: {} }),
      { 'unaccounted.NoDocument': 1 },
    ],
    ['only a name', forwarded('/graphql', { operationName: 'Me' }), { 'unaccounted.NoDocument': 1 }],
    ['only variables', forwarded('/api?variables=%7B%7D'), { 'unaccounted.NoDocument': 1 }],
    [
      'a POST whose body was not forwarded',
      () => service.post('/gateway/headers/graphql'),
      { 'unaccounted.NoDocument': 1 },
    ],
    [
      'a router that sends no body',
      () => service.post('/gateway/apollo', { version: 1, stage: 'SupergraphRequest' }),
      { 'unaccounted.NoDocument': 1 },
    ],
    ['a visit to the endpoint', forwarded('/graphql/'), {}],
    ['a health check', forwarded('/healthz'), {}],
    ['a preflight', () => service.request('OPTIONS', '/gateway/headers/graphql/ab12'), {}],
    ['an empty object', forwarded('/graphql', {}), { 'invalid.InvalidRequest': 1 }],
    [
      'a body that is too large',
      () => service.post('/gateway/headers', 'a'.repeat(6000)),
      { 'unaccounted.BodyTooLarge': 1 },
    ],
    [
      'nonstandard syntax',
      () => service.post('/signature', '{ me() { name } }'),
      { 'unaccounted.NonstandardSyntax': 1 },
    ],
    [
      'nonstandard syntax under apollo',
      () => service.post('/signature?algorithm=apollo', '{ me() { name } }'),
      { 'unaccounted.NonstandardSyntax': 1 },
    ],
    [
      'a syntax error under apollo',
      () => service.post('/signature?algorithm=apollo', '{ me {'),
      { 'invalid.SyntaxError': 1 },
    ],
    [
      'each item of a long batch',
      forwarded(
        '/graphql',
        Array.from({ length: 14 }, (_, index) => ({ documentId: `id${index}` })),
      ),
      { 'unaccounted.PersistedQueryOnly': 14 },
    ],
    [
      "the playground's request",
      () => service.post('/signature', { documentId: 'x' }, { 'x-graphql-signature-trial': '1' }),
      {},
    ],
  ])('%s', async (_name, act, expected) => expect(await growth(act)).toEqual(expected));

  test('an upload that its gateway gave up on', async () => {
    const { socket } = await rawClient(service.url, rawPost('/gateway/headers', '{"query"', 100));
    await usage();
    socket.resetAndDestroy();
    expect(await until('the count', async () => (await usage()).unaccountedBy.ConnectionClosed)).toBe(1);
  });

  test('an item past the tenth of a batch is in the table', async () => {
    const batch = [...Array(11).fill({ query: '{ me { name } }' }), { query: '{ item { ...on Film { minutes } } }' }];
    expect(await growth(() => service.post('/gateway/headers', batch))).toEqual({});
    expect((await usage()).verdict).toBe('used');
  });
});

describe('an operation by the start of its signature, and the report', () => {
  const service = useService({ SCHEMA_PATH: LIBRARY_PATH });
  const query = 'query Loan { book(id: "SECRET") { code } }';

  test('eight digits are enough', async () => {
    await service.post('/signature', query);
    const prefix = signature(query).slice(0, 8);
    expect((await service.get(`/operations/${prefix.toUpperCase()}`)).signature).toBe(signature(query));
    expectProblem(await service.request('GET', `/operations/${prefix.slice(1)}`), 404, 'NotFound', 'first 8 digits');
  });

  test('a start that two signatures share is refused', async () => {
    // These two were found by search.
    const twins = ['{ f6140 }', '{ f45698 }'];
    await service.post(
      '/signature',
      twins.map((query) => ({ query })),
    );
    const reply = await service.request('GET', `/operations/${signature(twins[0]).slice(0, 8)}`);
    expectProblem(reply, 400, 'InvalidRequest', '2 signatures');
  });

  test('the report has every field of the released digest format, and no literal', async () => {
    const released = JSON.parse(readFileSync(`${ROOT}test/vectors/digest-1.json`, 'utf8'));
    const { json, text } = await service.request('GET', '/operations/report');
    expect(Object.keys(json)).toEqual(expect.arrayContaining(Object.keys(released)));
    expect(Object.keys(json.operations[0])).toEqual(expect.arrayContaining(Object.keys(released.operations[0])));
    expect(json).toMatchObject({ format: released.format, version: 1, total: 3, deprecated: [{ reason: 'Use id.' }] });
    expect(text).not.toContain('SECRET');
    expectProblem(await service.request('GET', '/operations/report', undefined, { via: 'proxy' }), 403, 'Forbidden');
  });
});

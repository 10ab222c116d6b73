import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { DOCUMENTS } from '../../../load/documents.js';
import { signature } from '../../../src/index.js';
import { COSTLY, times } from '../../support/hostile.js';
import { metric } from '../../support/process.js';
import { upload } from '../../support/raw-request.js';
import { useService } from '../../support/service.js';

const onWorker = (url: string) => metric(url, 'graphql_signature_lane_requests_total{lane="worker"}');

describe('with default settings', () => {
  const service = useService({ LOG_NEW_SIGNATURES: 'true' });

  test.each<[string, number, unknown]>([
    ['the largest real operation', 0, `{${times(920, (n) => `aRealFieldName${n}`)}}`.padEnd(40_780)],
    ['an ordinary page for Apollo', 0, { query: DOCUMENTS.page, algorithm: 'apollo' }],
    ['a batch of ten', 0, Array(10).fill({ query: `{${times(200, (n) => `field${n}`)}}` })],
    ['a large body', 1, '{a}'.padEnd(70_000)],
    ['a small body that inflates', 1, gzipSync('{b}'.padEnd(70_000))],
    ['many names', 1, `{a${'@b'.repeat(5000)}}`],
    ['a small body that expands', 1, COSTLY],
    ['a long text', 1, `{${'...F '.repeat(9)}} fragment F on T{${'a'.repeat(9000)}}`],
    ["many tokens for Apollo's printer", 1, { query: `{a(b:[${'1 '.repeat(13_000)}])}`, algorithm: 'apollo' }],
    ['many pairs in a form', 1, `query={a}${'&b=1'.repeat(100)}`],
    ['many parts in an upload', 1, upload(['query', '{a}'], ...Array(100).fill(['b', '1']))],
    ['many items', 1, Array(100).fill({ query: '{' })],
  ])('%s goes to the worker %i times', async (_, count, body) => {
    const before = await onWorker(service.url);
    expect((await service.post('/signature', body)).status).toBe(200);
    expect((await onWorker(service.url)) - before).toBe(count);
  });

  test('brotli goes to the worker at any size, as its output does not bound its work', async () => {
    const before = await onWorker(service.url);
    expect((await service.post('/signature', brotliCompressSync('{a}'), { 'content-encoding': 'br' })).status).toBe(
      200,
    );
    expect(await onWorker(service.url)).toBe(before + 1);
  });

  test.each([`${COSTLY} # again`, '{large}'.padEnd(1e6)])(
    'a repeated document is one miss, then hits (%#)',
    async (body) => {
      const read = () =>
        Promise.all(['hits', 'misses'].map((name) => metric(service.url, `graphql_signature_cache_${name}_total`)));
      const [hits, misses] = await read();
      for (let occurrence = 0; occurrence < 3; occurrence++)
        expect((await service.post('/signature', body)).json.signature).toBe(signature(body));
      expect(await read()).toEqual([hits + 2, misses + 1]);
    },
  );

  test("the worker's signatures are logged too, without values", async () => {
    await service.post('/signature', { query: '{ fresh(a: SECRET) }'.padEnd(70_000), algorithm: 'apollo' });
    expect(service.logs.at(-1)).toMatchObject({ algorithm: 'apollo', structural: 'query{fresh(a:)}' });
  });
});

import { afterEach, describe, expect, test, vi } from 'vitest';
import { ResultCache } from '../../src/core/signing/cache.js';
import { signature } from '../../src/index.js';
import { metric } from '../support/process.js';
import { expectProblem, rawClient, useService } from '../support/service.js';

afterEach(() => vi.restoreAllMocks());

describe('metrics', () => {
  const service = useService();

  test('count requests, errors and one cache across all routes', async () => {
    for (const path of ['/signature', '/normalize', '/gateway/headers/any/path']) await service.post(path, '{a}');
    await service.post('/signature', [{ query: '{' }, { query: '{a}' }]);
    await service.post('/gateway/headers', '{');
    await service.post('/nowhere');
    await service.post('/%zz');
    const expected = {
      'requests_total{route="/signature",status="200"}': 2,
      'requests_total{route="/gateway/headers",status="200"}': 2,
      'requests_total{route="unmatched",status="404"}': 1,
      'requests_total{route="unmatched",status="400"}': 1,
      'request_duration_seconds_count{route="/normalize"}': 1,
      'errors_total{code="SyntaxError"}': 2,
      cache_hits_total: 3,
      cache_misses_total: 3,
    };
    for (const [series, value] of Object.entries(expected))
      expect(await metric(service.url, `graphql_signature_${series}`), series).toBe(value);
    const { text } = await service.request('GET', '/metrics');
    for (const part of [
      'le="0.000025"',
      '_cache_evictions_total 0',
      '_build_info{version=',
      'process_cpu_seconds_total',
    ])
      expect(text).toContain(part);
    expect(await metric(service.url, 'graphql_signature_cache_bytes')).toBeGreaterThan(0);
  });

  test('there is no log line for a request, good or bad', async () => {
    const replies = [await service.post('/signature', '{ quiet }'), await service.post('/signature', '{')];
    expect([replies.map(({ status }) => status), service.logs]).toEqual([[200, 400], []]);
  });
});

describe('at the most verbose settings', () => {
  const service = useService({ LOG_LEVEL: 'trace', LOG_NEW_SIGNATURES: 'true' });
  const newSignatures = () => service.logs.splice(0).filter(({ msg }) => msg === 'New signature');

  test('nothing that the caller sent reaches a log line or a label', async () => {
    const query = 'query($SECRET: T) { SECRET: a(b: "SECRET", c: SECRET) } # SECRET';
    await service.post('/signature?x=SECRET', { query, variables: { SECRET: 'SECRET' } });
    await service.post('/signature', { query, algorithm: 'apollo' });
    for (const path of ['/signature', '/SECRET', '/%SECRET', '/gateway/headers/SECRET', '/docs/static/SECRET'])
      expect((await service.post(path, '{SECRET')).text).not.toContain('SECRET');
    await (await rawClient(service.url, 'SECRET\r\n\r\n')).closed;
    expect(service.logs.length).toBeGreaterThan(7);
    expect(JSON.stringify(service.logs) + (await service.request('GET', '/metrics')).text).not.toContain('SECRET');
    expect(newSignatures()[1]).toMatchObject({ algorithm: 'apollo', structural: 'query{a(b:,c:)}' });
  });

  test('a bug is logged with its stack but not its message, and a gateway still gets 200', async () => {
    vi.spyOn(ResultCache.prototype, 'getOrSign').mockImplementation(() => {
      throw new TypeError('SECRET\n    at SECRET');
    });
    const reply = await service.post('/signature', '{a}');
    expectProblem(reply, 500, 'InternalError');
    expect(service.logs).toContainEqual(
      expect.objectContaining({ errorName: 'TypeError', stack: expect.stringContaining('signer.ts') }),
    );
    expect(JSON.stringify(service.logs) + reply.text).not.toContain('SECRET');
    expect(await service.post('/gateway/headers', '{a}')).toMatchObject({
      status: 200,
      headers: { 'x-graphql-signature-error': 'InternalError' },
    });
  });

  test('a signature is logged once, with its text cut to a bound', async () => {
    for (const document of ['{ once(a: 1) }', '{ once(a: 2) }', `{${'a'.repeat(40_000)}}`])
      await service.post('/gateway/headers', document);
    expect(newSignatures()).toMatchObject([
      { signature: signature('{once(a:0)}'), normalized: 'query{once(a:)}' },
      { normalized: `query{${'a'.repeat(32_762)}`, truncated: true },
    ]);
  });

  test('at most 100 a second, and the rest when they are seen again', async () => {
    const start = performance.now();
    const batch = Array.from({ length: 150 }, (_, index) => ({ query: `{f${index}}` }));
    const counts = [];
    for (const elapsed of [2000, 2999, 3001]) {
      vi.spyOn(performance, 'now').mockReturnValue(start + elapsed);
      await service.post('/signature', batch);
      counts.push(newSignatures().length);
    }
    expect(counts).toEqual([100, 0, 50]);
  });
});

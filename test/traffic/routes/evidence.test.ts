// What a verdict rests on, and the parameters that say how much evidence is enough.

import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { toLines } from '../../support/cli.js';
import { digest } from '../../support/logs.js';
import { LIBRARY_PATH } from '../../support/schema.js';
import { expectProblem, startService } from '../../support/service.js';

const LOAN = 'query Loan { book(id: 1) { code } }';
const OTHER = '{ me { name } }';

async function start() {
  const service = await startService({ SCHEMA_PATH: LIBRARY_PATH });
  return { ...service, ask: (parameters = '') => service.get(`/operations?coordinate=Book.code&${parameters}`) };
}

test('with no request, or too short a watch, nothing is unused, also in the list of deprecated members', async () => {
  const service = await start();
  const listed = async (parameters: string) =>
    (await service.get(`/operations/report?${parameters}`)).deprecatedNotSeen[0].verdict;
  expect(await service.ask()).toMatchObject({ verdict: 'unknown', shortfalls: ['NoRequests'] });
  await service.post('/signature', OTHER);
  expect(await service.ask('scope=all')).toMatchObject({ verdict: 'unused', scope: 'replica', requests: 1, gaps: [] });
  expect(await service.ask('days=0.5')).toMatchObject({
    verdict: 'unknown',
    shortfalls: ['TooShort'],
    window: { days: 0.5 },
    coverage: expect.closeTo(0, 2),
  });
  expect({ whole: await listed(''), window: await listed('days=1') }).toEqual({ whole: 'unused', window: 'unknown' });
});

test('maxUnaccounted is a count or a percentage, and each cause has its time', async () => {
  const service = await start();
  await service.post('/signature', [...Array(99).fill({ query: OTHER }), { documentId: 'unknown' }]);
  const verdicts = {};
  for (const allowed of ['0', '1', '0.9%', '1%'])
    verdicts[allowed] = (await service.ask(`maxUnaccounted=${encodeURIComponent(allowed)}`)).verdict;
  expect(verdicts).toEqual({ 0: 'unknown', 1: 'unused', '0.9%': 'unknown', '1%': 'unused' });
  expect((await service.ask()).lastSeenByCause).toEqual({ PersistedQueryOnly: expect.stringMatching(/^20.*Z$/) });
});

test('ignoreClient leaves out the named clients, but not the requests that name none', async () => {
  const service = await start();
  for (const name of ['bot', 'tests']) await service.post('/signature', LOAN, { 'graphql-client-name': name });
  expect(await service.ask('ignoreClient=bot')).toMatchObject({ verdict: 'used', clients: [{ name: 'tests' }] });
  const both = 'ignoreClient=bot&ignoreClient=tests';
  expect(await service.ask(both)).toMatchObject({ verdict: 'unused', ignoredClients: ['bot', 'tests'] });
  await service.post('/signature', LOAN);
  expect((await service.ask(both)).verdict).toBe('used');
});

test('an unknown parameter is named, and a bad value is refused', async () => {
  const service = await start();
  expect((await service.ask('since=1h')).ignoredParameters).toEqual(['since']);
  for (const bad of ['days=0', 'days=week', 'maxUnaccounted=some'])
    expectProblem(await service.request('GET', `/operations?${bad}`), 400, 'InvalidRequest', bad.split('=')[0]);
});

describe.each([
  [404, { unaccounted: 0, invalidBy: { RefusedByServer: 1 } }],
  [200, { unaccounted: 1, invalid: 0 }],
  [502, { unaccounted: 1, invalid: 0 }],
  // The client went away, so the server may well have run it.
  [499, { unaccounted: 1, invalid: 0 }],
])('an unsigned request whose status is %i', (status, expected) => {
  test('in a log', async () => {
    expect(await digest(toLines([{ documentId: 'unknown', status }]))).toMatchObject(expected);
  });

  test('in an outcome, after the gateway asked for its signature', async () => {
    const service = await start();
    await service.post('/signature', { documentId: 'unknown' });
    await service.post('/outcomes', [
      { graphql_signature: '-', graphql_signature_error: 'PersistedQueryOnly', status },
    ]);
    expect(await service.ask()).toMatchObject(expected);
  });
});

test('reports that a server had to drop are unaccounted', async () => {
  const service = await start();
  await service.post('/outcomes', [{ query: OTHER }, { graphql_signature_dropped: 3 }]);
  expect(await service.ask()).toMatchObject({ verdict: 'unknown', unaccountedBy: { RecordsLost: 3 } });
});

test("a batch's status applies to each item, but its errors and time to none, and over a day is no duration", async () => {
  const service = await start();
  const body = [{ query: LOAN }, { query: OTHER }];
  await service.post('/outcomes', [
    { body, status: 200, errors: 1, duration_ms: 657 },
    { body, status: 502, duration_ms: 30 },
    { query: LOAN, duration_ms: 1e10 },
    { query: LOAN, duration_ms: 15 },
  ]);
  const figures = { failures: 1, medianMs: 15 };
  expect(await service.get(`/operations/${signature(LOAN)}`)).toMatchObject({
    ...figures,
    count: 4,
    batched: 2,
    timed: 1,
    outcomesSince: expect.any(String),
    periods: expect.arrayContaining([expect.objectContaining({ ...figures, requests: 4, p95Ms: 15 })]),
  });
});

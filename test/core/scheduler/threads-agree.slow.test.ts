import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ALGORITHM_NAMES } from '../../../src/normalizer/index.js';
import { HOSTILE_DOCUMENTS } from '../../support/hostile.js';
import { metric } from '../../support/process.js';
import { LIBRARY_PATH } from '../../support/schema.js';
import { type Reply, useService } from '../../support/service.js';
import { VECTORS } from '../../support/vectors.js';

// One service is forced to use the event loop and one the worker. A third is left to choose.

const onWorker = (url: string) => metric(url, 'graphql_signature_lane_requests_total{lane="worker"}');
const env = { MAX_SELECTIONS: '5000', MAX_BODY_BYTES: '200000', SCHEMA_PATH: LIBRARY_PATH };
const services = [useService(env, 'loop'), useService(env, 'worker'), useService(env)];
const comparable = ({ status, text, headers: { date, ...headers } }: Reply) => ({ status, headers, text });
let sent = 0;

async function expectSame(path: string, body: unknown) {
  const [loop, ...others] = await Promise.all(services.map(({ post }) => post(path, body).then(comparable)));
  expect(others).toEqual([loop, loop]);
  sent++;
}

test.each(ALGORITHM_NAMES)('the vectors get the same reply under %s', (algorithm) =>
  expectSame(`/normalize?algorithm=${algorithm}&coordinates=true`, VECTORS),
);

test.each(HOSTILE_DOCUMENTS)('the reply is the same on each thread: $name', async ({ build }) => {
  const query = build(12_000);
  for (const algorithm of ALGORITHM_NAMES) await expectSame(`/normalize?algorithm=${algorithm}`, query);
  await expectSame('/gateway/headers', Array(5).fill({ query }));
  await expectSame('/gateway/apollo', { version: 1, stage: 'SupergraphRequest', body: { query } });
});

test.each([65_536, 65_537, 200_000, 200_001])(
  'the reply is the same on each thread for gzip that inflates to %i bytes',
  (length) => expectSame('/signature', gzipSync('{a}'.padEnd(length))),
);

test('each service used the intended thread, and counted the same errors', async () => {
  const [loop, worker, free] = await Promise.all(services.map(({ url }) => onWorker(url)));
  expect([loop, worker, free > 0 && free < sent]).toEqual([0, sent, true]);
  const errors = services.map(({ url }) => metric(url, 'graphql_signature_errors_total{code="LimitExceeded"}'));
  expect(new Set(await Promise.all(errors)).size).toBe(1);
});

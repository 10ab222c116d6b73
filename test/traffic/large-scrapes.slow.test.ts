import { createHook } from 'node:async_hooks';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { startService } from '../support/service.js';

const OPERATIONS = 5000;

async function startWithSeries() {
  const service = await startService({ METRICS_MAX_OPERATIONS: String(OPERATIONS) });
  const records = Array.from({ length: OPERATIONS }, (_, index) => ({ query: `{ f${index} }`, duration_ms: 7 }));
  await service.post('/outcomes', records);
  return service;
}

test('simultaneous scrapes all get the whole text, and it is made once', async () => {
  const service = await startWithSeries();
  // Together they would be far above the limit on replies in flight, if each were counted by itself.
  const scrapes = await Promise.all(Array.from({ length: 16 }, () => service.request('GET', '/metrics')));
  const [{ text }] = scrapes;
  expect(scrapes.filter((scrape) => scrape.text !== text).length).toBe(0);
  expect(text.match(/^graphql_signature_operation_duration_seconds_count.* 1$/gm)).toHaveLength(OPERATIONS);
  expect(text).toContain(`{signature="${signature('{ f1 }')}",type="query",name="",le="0.01"} 1\n`);
});

test('a scrape of many series lets the event loop turn while it is made', async () => {
  const service = await startWithSeries();
  let turns = 0;
  const hook = createHook({ init: (_id, type) => void (type === 'Immediate' && turns++) }).enable();
  await service.request('GET', '/metrics');
  hook.disable();
  expect(turns).toBeGreaterThan(3);
});

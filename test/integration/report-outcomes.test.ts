import { expect, onTestFinished, test } from 'vitest';
import { reportOutcomes } from '../../examples/report-outcomes.mjs';
import { until } from '../support/process.js';
import { send, startService } from '../support/service.js';
import { startGraphqlServer } from './support/graphql-server.js';

test('a Yoga server reports its own requests, with the errors inside a 200, and outlives the service', async () => {
  const service = await startService();
  const server = await startGraphqlServer([reportOutcomes(service.url)]);
  onTestFinished(server.stop);
  const headers = { 'apollographql-client-name': 'web' };
  const ask = (query: string) => send(`http://${server.address}`, '/graphql', { query }, { headers });
  for (const query of ['{ slow }', '{ broken }', '{ broken }']) expect((await ask(query)).status).toBe(200);
  await until('the records', async () => (await service.get('/operations')).total === 3);
  expect((await service.get('/operations?sort=failures')).operations).toMatchObject([
    { summary: 'broken', count: 2, failures: 2, clients: [{ name: 'web', version: null, count: 2 }] },
    { summary: 'slow', count: 1, failures: 0, medianMs: expect.toSatisfy((ms) => ms > 235) },
  ]);
  await service.stop();
  for (let count = 0; count < 6; count++) expect((await ask('{ slow }')).json).toEqual({ data: { slow: 1 } });
});

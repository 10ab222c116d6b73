// The service's verdicts under different schemas. Each test starts a service of its own.

import { expect, test } from 'vitest';
import { readJsonLines } from '../support/corpus.js';
import { useFolder } from '../support/folder.js';
import { ROOT, until } from '../support/process.js';
import { LIBRARY } from '../support/schema.js';
import { startService } from '../support/service.js';

const VECTORS = `${ROOT}test/vectors/schemas`;
const folder = useFolder();

test.each(readJsonLines<{ schema: string; sent: string[]; verdicts: object }>(`${VECTORS}/usage.jsonl`))(
  '$schema after $sent',
  async ({ schema, sent, verdicts }) => {
    const service = await startService({ SCHEMA_PATH: `${VECTORS}/${schema}` });
    for (const query of sent) await service.post('/gateway/headers', { query });
    for (const [coordinate, verdict] of Object.entries(verdicts)) {
      expect([coordinate, (await service.get(`/operations?coordinate=${coordinate}`)).verdict]).toEqual([
        coordinate,
        verdict,
      ]);
    }
  },
);

test('traffic from before the schema had a field, or from while it lacked it, still counts', async () => {
  const without = LIBRARY.replace('pages: Int', '');
  const SCHEMA_PATH = folder.write('changing.graphql', without);
  const service = await startService({ SCHEMA_PATH });
  await service.post('/signature', '{ book { pages } }');
  folder.write('changing.graphql', LIBRARY);
  await until('the reload', () => service.logs.filter(({ msg }) => msg === 'Loaded the schema').length === 2);
  expect(await service.get('/operations?coordinates=Book.pages')).toMatchObject({
    verdict: 'used',
    operations: [{ count: 1, way: 'selected' }],
  });
});

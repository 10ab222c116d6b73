import { expect, test } from 'vitest';
import { Fields } from '../../../src/core/request/fields.js';
import { upload } from '../../support/raw-request.js';
import { expectProblem, useService } from '../../support/service.js';

const service = useService();

test('an upload may have 10,000 parts', async () => {
  const withParts = (count: number) => upload(['query', '{a}'], ...Array(count - 1).fill(['b', '1']));
  expect((await service.post('/signature', withParts(10_000))).status).toBe(200);
  expectProblem(await service.post('/signature', withParts(10_001)), 400, 'InvalidRequest', '10000 parts');
});

test('a key that is repeated without end keeps only a few of its values', () => {
  const fields = new Fields();
  for (let count = 0; count < 1000; count++) {
    fields.set('query', 'query', `{ f${count} }`);
    fields.addId('documentId', `id${count}`);
  }
  expect([fields.valuesOf('query').length, fields.ids.length]).toEqual([8, 8]);
});

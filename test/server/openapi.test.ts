import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { EXAMPLES } from '../../src/server/contract/examples.js';
import { ROOT } from '../support/process.js';
import { useService } from '../support/service.js';
import { VECTORS } from '../support/vectors.js';

const service = useService();
const committed = parse(readFileSync(`${ROOT}openapi.yaml`, 'utf8'));

test('openapi.yaml is what the service serves (if not: npm run openapi)', async () => {
  expect(committed).toEqual((await service.request('GET', '/openapi.json')).json);
  expect(committed.openapi).toBe('3.1.0');
});

test.each(['/signature/batch', '/normalize/batch'])(
  'replies of %s have the documented fields and no others',
  async (path) => {
    const components = structuredClone(committed.components);
    for (const schema of Object.values<object>(components.schemas))
      Object.assign(schema, { additionalProperties: false });
    const { schema } = committed.paths[path].post.responses[200].content['application/json'];
    const validate = new Ajv({ strict: false }).compile({ ...schema, components });
    validate((await service.post(path, VECTORS)).json);
    expect(validate.errors).toBeNull();
    expect(validate([{ signature: 'x' }])).toBe(false);
  },
);

test('the examples are what the service answers', async () => {
  expect((await service.post('/normalize', EXAMPLES.request)).json).toEqual({
    ...EXAMPLES.result,
    normalized: EXAMPLES.normalized,
  });
  expect((await service.post('/signature', EXAMPLES.batch)).json).toEqual([EXAMPLES.result, ...EXAMPLES.problems]);
  expect((await service.post('/gateway/apollo', EXAMPLES.envelope)).json).toEqual(EXAMPLES.envelopeReply);
});

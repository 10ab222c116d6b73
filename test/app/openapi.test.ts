import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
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

test.each(['/signature', '/normalize', '/signature/batch', '/normalize/batch', '/gateway/apollo'])(
  'the example for %s is what the service answers',
  async (path) => {
    const { requestBody, responses } = committed.paths[path].post;
    const { schema, example } = requestBody.content['application/json'];
    const request =
      example ?? (schema.examples ?? committed.components.schemas[schema.$ref.split('/').pop()].examples)[0];
    expect((await service.post(path, request)).json).toEqual(responses[200].content['application/json'].example);
  },
);

test('Swagger UI and its files are served, and a file that has not changed is not sent again', async () => {
  for (const path of ['/docs', '/docs/', '/docs/json', '/docs/yaml', '/docs/static/swagger-initializer.js'])
    expect((await service.request('GET', path)).status, path).toBe(200);
  const bundle = '/docs/static/swagger-ui-bundle.js';
  const { headers } = await service.request('GET', bundle);
  expect(headers['content-type']).toContain('javascript');
  expect((await service.request('GET', bundle, '', { 'if-none-match': headers.etag })).status).toBe(304);
});

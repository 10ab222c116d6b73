import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/process.js';
import { startService, useService } from '../support/service.js';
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

const PATHS_WITH_BODY = Object.keys(committed.paths).filter((path) => committed.paths[path].post?.requestBody);

test.each(PATHS_WITH_BODY)('%s has request examples, and a new service answers them as documented', async (path) => {
  const fresh = await startService();
  const { paths, components } = await fresh.get('/openapi.json');
  const { requestBody, responses } = paths[path].post;
  for (const type of Object.keys(requestBody.content)) {
    const { schema, example } = requestBody.content[type];
    const examples = example ? [example] : (components.schemas[schema.$ref?.split('/').pop()] ?? schema).examples;
    // Without an example, Swagger UI makes one up from placeholder text.
    expect(examples?.length).toBeGreaterThan(0);
    for (const body of examples) {
      const { status, json, headers } = await fresh.post(path, body, { 'content-type': type });
      expect({ status, json, error: headers['x-graphql-signature-error'] ?? '-' }).toEqual({
        status: 200,
        json: responses[200].content?.['application/json'].example,
        error: '-',
      });
    }
  }
});

test('Swagger UI and its files are served, and a file that has not changed is not sent again', async () => {
  for (const path of ['/docs', '/docs/', '/docs/json', '/docs/yaml', '/docs/static/swagger-initializer.js'])
    expect((await service.request('GET', path)).status, path).toBe(200);
  const bundle = '/docs/static/swagger-ui-bundle.js';
  const { headers } = await service.request('GET', bundle);
  expect(headers['content-type']).toContain('javascript');
  expect((await service.request('GET', bundle, '', { 'if-none-match': headers.etag })).status).toBe(304);
});

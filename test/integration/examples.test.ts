import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { SETTINGS } from '../../src/config.js';
import { signature } from '../../src/index.js';
import { launch, ROOT } from '../support/process.js';
import { useService } from '../support/service.js';

const service = useService();
const read = (name: string) => readFileSync(`${ROOT}examples/${name}`, 'utf8');
const query = read('query.graphql');

describe('the curl client', () => {
  async function runOn(file: string) {
    const { exited, output } = launch(['sh', 'examples/clients/signature.sh', file, service.url]);
    return { code: await exited, output: output() };
  }

  test('prints the signature', async () => {
    expect(await runOn('examples/query.graphql')).toEqual({ code: 0, output: `${signature(query)}\n` });
  });

  test('reports an error reply', async () => {
    expect(await runOn('LICENSE')).toEqual({ code: 1, output: expect.stringContaining('SyntaxError') });
  });
});

// The router needs a licence, so it is not run. The test sends the request that its documentation describes.
test('Apollo Router', async () => {
  const { coprocessor, telemetry } = parse(read('apollo-router.yaml'));
  const { context, headers } = coprocessor.supergraph.request;
  const [nameKey, versionKey] = context.selective;
  const envelope = {
    version: 1,
    stage: 'SupergraphRequest',
    control: 'continue',
    id: 'a',
    body: { query },
    context: { entries: { [nameKey]: 'ios', [versionKey]: '1.2' } },
  };
  const { json } = await service.post(new URL(coprocessor.url).pathname, envelope);
  const key = telemetry.instrumentation.spans.supergraph.attributes['graphql.signature'].response_context;
  expect(json.context.entries[key]).toBe(signature(query));
  const { clients } = await service.get(`/operations/${signature(query)}`);
  expect(clients).toContainEqual(expect.objectContaining({ name: 'ios', version: '1.2' }));
  expect(headers).toBeUndefined();
});

test("the Kubernetes manifest's probes are answered", async () => {
  const [sidecar] = parse(read('kubernetes.yaml')).spec.template.spec.initContainers;
  for (const probe of [sidecar.startupProbe, sidecar.livenessProbe, sidecar.readinessProbe]) {
    expect((await service.request('GET', probe.httpGet.path)).status).toBe(200);
  }
});

test('the Kubernetes manifest meets the restricted Pod Security level, and names only settings that exist', () => {
  const { securityContext, initContainers, containers } = parse(read('kubernetes.yaml')).spec.template.spec;
  for (const container of [...initContainers, ...containers]) {
    expect({ ...securityContext, ...container.securityContext }).toMatchObject({
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ['ALL'] },
      seccompProfile: { type: 'RuntimeDefault' },
    });
  }
  const names = initContainers[0].env.map(({ name }: { name: string }) => name);
  expect(names).toContain('REDIS_URL');
  expect(Object.values(SETTINGS).map(({ variable }) => variable)).toEqual(expect.arrayContaining(names));
});

test("the Kubernetes manifest keeps Services' variables from becoming settings", () => {
  expect(parse(read('kubernetes.yaml')).spec.template.spec.enableServiceLinks).toBe(false);
});

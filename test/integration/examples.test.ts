import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { signature } from '../../src/index.js';
import { launch, ROOT } from '../support/process.js';
import { useService } from '../support/service.js';

const service = useService();
const read = (name: string) => readFileSync(`${ROOT}examples/${name}`, 'utf8');
const query = read('query.graphql');

describe.each([
  ['sh', 'signature.sh'],
  ['python3', 'signature.py'],
  ['java', 'Signature.java'],
  ['node', 'signature.mjs'],
])('the %s client', (program, script) => {
  async function runOn(file: string) {
    const { exited, output } = launch([program, `examples/clients/${script}`, file, service.url]);
    return [await exited, output()];
  }

  test('prints the signature', async () => {
    expect(await runOn('examples/query.graphql')).toEqual([0, `${signature(query)}\n`]);
  });

  test('reports an error reply', async () => {
    expect(await runOn('LICENSE')).toEqual([1, expect.stringContaining('SyntaxError')]);
  });
});

// These gateways are not run. The requests are shaped as their documentation says, and sent where each file points.

const ourHeaders = (headers: object) => Object.keys(headers).filter((name) => name.startsWith('x-graphql-'));

test('Envoy', async () => {
  const [listener] = parse(read('envoy.yaml')).static_resources.listeners;
  const [mutation, authorization] = listener.filter_chains[0].filters[0].typed_config.http_filters;
  const { http_service, failure_mode_allow } = authorization.typed_config;
  const { status, headers } = await service.post(
    `${http_service.path_prefix}/graphql`,
    { query },
    { 'x-envoy-auth-partial-body': 'false' },
  );
  expect([status, headers['x-graphql-signature'], failure_mode_allow]).toEqual([200, signature(query), true]);
  expect(mutation.typed_config.mutations.request_mutations).toEqual(ourHeaders(headers).map((remove) => ({ remove })));
});

test('Traefik', async () => {
  const { address, authResponseHeaders } = parse(read('traefik.yaml')).http.middlewares['graphql-signature']
    .forwardAuth;
  const { headers } = await service.request(
    'GET',
    new URL(address).pathname,
    { query },
    { 'x-forwarded-uri': '/graphql' },
  );
  expect([headers['x-graphql-signature'], ourHeaders(headers)]).toEqual([signature(query), authResponseHeaders]);
});

test('Apollo Router', async () => {
  const { coprocessor, telemetry } = parse(read('apollo-router.yaml'));
  const envelope = {
    version: 1,
    stage: 'SupergraphRequest',
    control: 'continue',
    id: 'a',
    body: { query },
    context: { entries: {} },
  };
  const { json } = await service.post(new URL(coprocessor.url).pathname, envelope);
  const key = telemetry.instrumentation.spans.supergraph.attributes['graphql.signature'].response_context;
  expect(json.context.entries[key]).toBe(signature(query));
});

test("the Kubernetes manifest's probes are answered", async () => {
  const [sidecar] = parse(read('kubernetes.yaml')).spec.template.spec.initContainers;
  for (const probe of [sidecar.startupProbe, sidecar.livenessProbe, sidecar.readinessProbe]) {
    expect((await service.request('GET', probe.httpGet.path)).status).toBe(200);
  }
});

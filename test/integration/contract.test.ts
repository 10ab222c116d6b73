import { execFile } from 'node:child_process';
import { copyFileSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { useFolder } from '../support/folder.js';
import { metric, ROOT, type Running, startServer } from '../support/process.js';
import { tool } from '../support/tools.js';

const folder = useFolder();
const HERE = `${ROOT}test/integration`;
const CONTRACT = `${ROOT}openapi.yaml`;
const EXPECTED = [signature('{a b}'), 'query{a b}', 'SyntaxError', 'query{c}', 'PersistedQueryOnly'];
const env = {
  PATH: `${HERE}/node_modules/.bin:${tool('python/bin')}:${process.env.PATH}`,
  REDOCLY_TELEMETRY: 'off',
  REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true',
  NO_COLOR: '1',
};

async function run(program: string, ...args: string[]) {
  const { stdout } = await promisify(execFile)(program, args, { cwd: folder.path, env }).catch((error) => {
    throw new Error(`${program} failed:\n${error.stdout}${error.stderr}`);
  });
  return stdout;
}

let service: Running;
beforeAll(async () => {
  service = await startServer();
});
afterAll(() => service.stop());

test("Redocly's recommended rules find no error and no warning", async () => {
  const { problems } = JSON.parse(await run('redocly', 'lint', '--extends=recommended', '--format=json', CONTRACT));
  expect(problems).toEqual([]);
});

test('a generated TypeScript client compiles and calls the service', async () => {
  folder.write('package.json', { type: 'module' });
  symlinkSync(`${HERE}/node_modules`, `${folder.path}/node_modules`);
  copyFileSync(`${HERE}/generated/consumer.ts`, `${folder.path}/consumer.ts`);
  await run('openapi-typescript', CONTRACT, '--output', 'api.ts');
  await run('tsc', '--strict', '--skipLibCheck', '--module', 'nodenext', 'consumer.ts');
  const script = `console.log(JSON.stringify(await (await import('./consumer.js')).call('${service.url}')))`;
  expect(JSON.parse(await run('node', '--input-type=module', '-e', script))).toEqual(EXPECTED);
});

test('a generated Python client passes its type check and calls the service', async () => {
  copyFileSync(`${HERE}/generated/consumer.py`, `${folder.path}/consumer.py`);
  await run(
    'openapi-python-client',
    'generate',
    '--path',
    CONTRACT,
    '--meta=none',
    '--output-path=api',
    '--fail-on-warning',
  );
  // The generator's own boilerplate for `with` blocks has this type error, whatever the contract.
  folder.write(
    'mypy.ini',
    '[mypy]\nstrict = True\nwarn_return_any = False\n[mypy-api.client]\ndisable_error_code = arg-type\n',
  );
  await run('mypy', 'consumer.py');
  expect(JSON.parse(await run('python', 'consumer.py', service.url))).toEqual(EXPECTED);
});

// Some checks are off, because a JSON schema cannot say which texts are valid GraphQL, and the service accepts more
// formats and methods than the contract lists. For example, a route for a single request also accepts an array, and
// answers with an array.
test.each([
  ['positive', 'positive_data_acceptance'],
  ['negative', 'positive_data_acceptance,negative_data_rejection,unsupported_method,response_schema_conformance'],
])('schemathesis finds no error with %s data', async (mode, excludedChecks) => {
  const bounds = ['--seed=1', '--max-examples=100', '--request-timeout=10', '--generation-database=none'];
  const checks = [`--mode=${mode}`, '--checks=all', `--exclude-checks=${excludedChecks}`];
  expect(await run('schemathesis', 'run', CONTRACT, `--url=${service.url}`, ...checks, ...bounds)).toMatch(
    /\d+ passed/,
  );
  expect(await metric(service.url, 'graphql_signature_errors_total{code="InternalError"}')).toBe(0);
});

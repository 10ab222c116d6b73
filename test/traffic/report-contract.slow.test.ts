import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cli, toLines } from '../support/cli.js';
import { ROOT } from '../support/process.js';
import { useService } from '../support/service.js';

const SCHEMA = `${ROOT}examples/demo/schema.graphql`;
const RECORDS = [
  { query: '{ product(slug: "a") { priceCents } }', duration_ms: 5, status: 200, client_name: 'ios', time: 1.8e9 },
  { query: '{ a', duration_ms: 1, status: 400, time: 1.8e9 },
];
const service = useService({ SCHEMA_PATH: SCHEMA });

/** Validates against the API reference, with every object closed to fields that it does not list. */
function errorsOf(report: object) {
  const { components } = parse(readFileSync(`${ROOT}openapi.yaml`, 'utf8'), (_key, value) =>
    value?.properties ? { additionalProperties: false, ...value } : value,
  );
  const ajv = new Ajv({ strict: false, validateFormats: false });
  ajv.validate({ $ref: '#/components/schemas/OperationReport', components }, report);
  return ajv.errors;
}

test("the API reference has every field of the service's report", async () => {
  await service.post('/outcomes', RECORDS);
  const { json } = await service.request('GET', '/operations/report');
  expect(json.deprecated).toHaveLength(1);
  expect(errorsOf(json)).toBeNull();
  expect(errorsOf({ ...json, extra: 1 })).not.toBeNull();
});

test("the API reference has every field of digest's report", async () => {
  const options = ['--json', '--duration', 'auto', '--schema', SCHEMA, '--since', `${ROOT}test/vectors/digest-1.json`];
  const report = JSON.parse((await cli(['digest', ...options], toLines(RECORDS))).out);
  expect(report.gone).not.toEqual([]);
  expect(errorsOf(report)).toBeNull();
});

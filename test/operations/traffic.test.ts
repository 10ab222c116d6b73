import { expect, test } from 'vitest';
import { Budget, Schema } from '../../src/normalizer/index.js';
import { Traffic } from '../../src/operations/traffic.js';
import { readSchema } from '../../src/schema/read.js';
import { sign } from '../../src/signing/result.js';

const schemaOf = (text: string) => new Schema(readSchema('schema', [{ name: 'schema', text }]));

test('a result that was begun under the schema before is unaccounted, not read as other fields', () => {
  const [before, after] = ['type Query { b: Int }', 'type Query { a: Int, b: Int }'].map(schemaOf);
  const request = { document: '{ b }', operationName: null, algorithm: 'structural', needsUsage: true } as const;
  const traffic = new Traffic(10);
  traffic.useSchema(after);
  traffic.record(sign({ ...request, schema: before }, new Budget()));
  expect([traffic.table.all()[0].members, traffic.unaccounted()]).toEqual([[], 1]);
});

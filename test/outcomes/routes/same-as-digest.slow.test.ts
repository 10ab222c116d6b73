import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { digest } from '../../support/logs.js';
import { ROOT } from '../../support/process.js';
import { startService } from '../../support/service.js';

const FOLDER = `${ROOT}test/vectors/logs`;
const LOGS = [
  ...readdirSync(FOLDER)
    .filter((name) => name !== 'expected.jsonl')
    .map((name) => [name, readFileSync(`${FOLDER}/${name}`, 'utf8')]),
  ['requests under any key', '{"requests":[{"query":"{b}"}]}\n'],
  ['records with commas between them', '{"query":"{a}"},{"query":"{b}"}\n'],
];

function figuresOf({ operations, unaccountedBy, invalidBy }) {
  const rows = operations.map(({ signature, count, timed, totalMs, failures }) => [
    signature,
    { count, timed, totalMs, failures: failures ?? 0 },
  ]);
  return { operations: Object.fromEntries(rows), unaccountedBy, invalidBy };
}

test.each(LOGS)('/outcomes reads %s as digest does', async (_name, log) => {
  const service = await startService();
  await service.post('/outcomes', log);
  const expected = await digest(log);
  expect(expected.total + expected.unaccounted).toBeGreaterThan(0);
  expect(figuresOf(await service.get('/operations/report'))).toEqual(figuresOf(expected));
});

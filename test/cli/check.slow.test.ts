import { dirname } from 'node:path';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { LIBRARY, LIBRARY_PATH } from '../support/schema.js';
import { startService } from '../support/service.js';

const folder = useFolder();
const LOAN = 'query Loan { book(id: 1) { code } }';
const withoutCode = folder.write('without-code.graphql', LIBRARY.replace(/code: String @deprecated\(.*?\)/, ''));
const withoutPages = folder.write('without-pages.graphql', LIBRARY.replace('pages: Int', ''));
const check = (proposed: string, args: string[], input = '') =>
  cli(['check', '--schema', LIBRARY_PATH, '--proposed', proposed, ...args], input);

test("the service's report and source files are checked together", async () => {
  const service = await startService();
  await service.post('/signature', [{ query: LOAN }, { query: LOAN }, { query: '{' }]);
  const report = await service.get('/operations/report');
  folder.write('both/report.json', report);
  folder.write('both/client.graphql', 'query Shelf { item { ...on Book { code } } }');
  const [json, text, safe] = await Promise.all([
    check(withoutCode, ['--json', `${folder.path}/both`]),
    check(withoutCode, [], JSON.stringify(report)),
    check(withoutPages, [], LOAN),
  ]);
  expect([json.code, JSON.parse(json.out).changes]).toMatchObject([
    1,
    [
      {
        coordinate: 'Book.code',
        description: 'The field Book.code was removed.',
        verdict: 'breaks',
        operations: [
          { signature: signature(LOAN), names: ['Loan'], count: 2, lastSeen: report.operations[0].lastSeen },
          { names: ['Shelf'], count: null, lastSeen: null },
        ],
      },
    ],
  ]);
  expect(text.out).toMatch(/^breaks +The field Book.code was removed.\n +\w{12} {2}Loan {2}\(2 requests, last at 20/);
  expect(safe).toMatchObject({ code: 0, out: expect.stringMatching(/^safe +The field Book.pages/), err: '' });
});

test('it fails on evidence that is empty, incomplete or unreadable', async () => {
  const log = toLines([...Array(99).fill({ query: LOAN }), { documentId: 'unknown' }]);
  const report = folder.write('digest.json', (await cli(['digest', '--json'], log)).out);
  const empty = folder.write('empty.json', {
    ...JSON.parse((await cli(['digest', '--json'], log)).out),
    operations: [],
    unaccountedBy: {},
  });
  const runs = await Promise.all(
    [
      [report],
      [report, '--max-unaccounted', '1%'],
      [report, '--max-unaccounted', '0.9%'],
      [empty, '--max-unaccounted', '1'],
      [report, 'missing', '--max-unaccounted', '1'],
      ['--max-unaccounted', 'some'],
    ].map((args) => check(withoutPages, args)),
  );
  expect(runs.map(({ code }) => code)).toEqual([1, 0, 1, 1, 1, 2]);
  expect([runs[0].out, runs[3].out]).toEqual([
    expect.stringContaining('1 PersistedQueryOnly'),
    expect.stringContaining('99 NotInReport'),
  ]);
});

test('code that cannot be resolved is unaccounted', async () => {
  folder.write(
    'code/shelf.ts',
    'export const A = gql`{ me { name } }`; export const B = (field) => gql`{ book { $' + '{field} } }`;',
  );
  const { code, out } = await check(withoutPages, ['--json', `${folder.path}/code`]);
  expect([code, JSON.parse(out)]).toMatchObject([1, { operationCount: 1, unaccountedBy: { UnresolvedCode: 1 } }]);
});

test('an input that yields nothing fails, but a folder of reports and a file that also extends the schema do not pass unread', async () => {
  const report = folder.write('reports/report.json', (await cli(['digest', '--json'], toLines([{ query: LOAN }]))).out);
  const refusal = folder.write('refused/report.json', { code: 'Forbidden', detail: 'No.' });
  const mixed = folder.write('mixed/local.graphql', 'extend type Book { local: Int }\nquery B { book { pages } }');
  const runs = await Promise.all(
    [[dirname(report)], [report, '-'], [report, dirname(refusal)], [report, dirname(mixed)]].map((args) =>
      check(withoutPages, args),
    ),
  );
  expect(runs).toMatchObject([
    { code: 0, err: '' },
    { code: 1, out: expect.stringMatching(/^unknown /), err: expect.stringContaining('-: It has no report') },
    { code: 1, err: expect.stringContaining("the service's error Forbidden") },
    { code: 1, err: expect.stringContaining('local.graphql') },
  ]);
});

test('an introspection result without its deprecated arguments cannot vouch for an operation that passes one', async () => {
  const current = folder.write(
    'current.json',
    introspectionFromSchema(buildSchema(LIBRARY), { inputValueDeprecation: false }),
  );
  const { code, out, err } = await cli(
    ['check', '--schema', current, '--proposed', current],
    '{ book { author { books(limit: 1) { id } } } }',
  );
  expect([code, out, err]).toEqual([
    1,
    expect.stringContaining('1 UnknownArgument'),
    expect.stringContaining('inputValueDeprecation'),
  ]);
});

test("a file's name cannot inject terminal escapes, in the text or in JSON", async () => {
  const file = folder.write('odd/a\x1b[2J\x9b\u202e.graphql', '{ book { pages } }');
  const runs = await Promise.all([check(withoutPages, [file]), check(withoutPages, ['--json', file])]);
  for (const { out } of runs) expect(out).toContain('odd/a\\u001b[2J\\u009b\\u202e.graphql');
});

import { expect, test } from 'vitest';
import { Evidence } from '../../src/cli/check/evidence.js';
import { signature } from '../../src/index.js';
import { cli } from '../support/cli.js';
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

const row = { signature: 'ab'.repeat(32), names: [], summary: '', count: 5, medianMs: null, normalized: 'query{a}' };

test.each([
  [{ lines: { signed: 5, failed: 2, passedOver: 9, overlong: 1 } }, { FailedLine: 2, LineTooLong: 1 }],
  [{ other: { count: 3, share: 0, totalMs: null }, unaccountedBy: { NotInTable: 1 } }, { NotInReport: 3 }],
  [{ operations: [{ ...row, normalized: null }], unaccountedBy: { NoText: 5 } }, { NoText: 5 }],
  [{ operations: [{ ...row, normalized: 'query{a{b ' }] }, { TextTruncated: 5 }],
  [{ algorithm: 'typed' }, { NoStructuralText: 5 }],
  [{ algorithm: 'typed', operations: [{ ...row, structural: ['query{a}'] }], unaccountedBy: {} }, {}],
])('what a report does not show is unaccounted (%#)', (report, unaccountedBy) => {
  const evidence = new Evidence();
  evidence.addReport({ algorithm: 'structural', operations: [row], ...report });
  expect(evidence.accounting.unaccountedBy).toEqual(unaccountedBy);
});

// What `check` and `digest` take as enough evidence.

import { expect, test } from 'vitest';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { registering } from '../support/persisted.js';
import { ROOT } from '../support/process.js';
import { LIBRARY, LIBRARY_PATH } from '../support/schema.js';
import { DAY } from '../support/traffic.js';

const folder = useFolder();
const LOAN = 'query Loan { book(id: 1) { code } }';
const proposed = folder.write('proposed.graphql', LIBRARY.replace(/code: String @deprecated\(.*?\)/, ''));
const check = (args: string[], input = '') =>
  cli(['check', '--schema', LIBRARY_PATH, '--proposed', proposed, ...args], input);
const daysAgo = (days: number) => new Date(Date.now() - days * DAY).toISOString();
const unrelated = (days: number) => ({ time: daysAgo(days), query: '{ me { name } }' });
const TEN_DAYS = Array.from({ length: 21 }, (_, index) => unrelated(10 - index / 2));

/** For ten days, with a use and an unknown id at the start, and a bot's use yesterday. */
const LOG = toLines([
  { time: daysAgo(10), query: LOAN },
  { time: daysAgo(10), documentId: 'unknown' },
  ...TEN_DAYS,
  { time: daysAgo(1), query: LOAN, client_name: 'bot' },
]);
const reportOf = async (args: string[] = [], log = LOG) => (await cli(['digest', '--json', ...args], log)).out;

test('--days and --ignore-client leave out old and ignored uses, but no source file, and too short a log fails', async () => {
  const report = await reportOf();
  const week = ['--days', '7', '--ignore-client', 'bot'];
  const [passed, bot, whole, month, source] = await Promise.all([
    check(week, report),
    check(['--days', '7'], report),
    check(['--ignore-client', 'bot'], report),
    check(
      ['--days', '28'],
      (await cli(['digest', '--json'], toLines([{ time: daysAgo(0), query: '{ me { name } }' }]))).out,
    ),
    check([...week, folder.write('report.json', report), folder.write('loan.graphql', LOAN)]),
  ]);
  expect(passed).toMatchObject({ code: 0, out: expect.stringMatching(/^safe .*rests on \d+ requests over 7 days/s) });
  for (const failed of [bot, whole, source])
    expect(failed).toMatchObject({ code: 1, out: expect.stringMatching(/^breaks /) });
  expect({ code: month.code, text: month.out + month.err }).toEqual({
    code: 1,
    text: expect.stringMatching(/1 request over less than a second.*That is 0% of the window of 28 days.*too short/s),
  });
});

test('a window that is too short fails only a change that must be judged', async () => {
  const report = await reportOf([], toLines(TEN_DAYS));
  const results = await Promise.all([
    check(['--days', '28'], report),
    check(['--days', '28', '--accept', 'Book.code'], report),
    cli(['check', '--schema', LIBRARY_PATH, '--proposed', LIBRARY_PATH, '--days', '28'], report),
  ]);
  expect(results.map(({ code }) => code)).toEqual([1, 0, 0]);
});

test('a stricter type needs the window too, because an operation that was not seen may merge the field', async () => {
  const sdl = 'type Query { me: Me } union Me = A | B type A { name: ID } type B { name: ID }';
  const schemas = [folder.write('loose.graphql', sdl), folder.write('strict.graphql', sdl.replace('ID', 'ID!'))];
  const args = ['check', '--schema', schemas[0], '--proposed', schemas[1], '--days', '28'];
  const report = await reportOf([], toLines(TEN_DAYS));
  const [plain, accepted] = await Promise.all([cli(args, report), cli([...args, '--accept', 'A.name'], report)]);
  expect(plain).toMatchObject({ code: 1, err: expect.stringContaining('too short') });
  expect(accepted).toMatchObject({ code: 0, err: expect.not.stringContaining('No change') });
});

test('source files do not hide that a window had no requests', async () => {
  const report = JSON.parse(await reportOf([], toLines(TEN_DAYS)));
  const idle = { ...report, total: 0, operations: [], evidence: { ...report.evidence, counts: [] } };
  const inputs = [folder.write('idle.json', idle), folder.write('me.graphql', '{ me { name } }')];
  const { code, out } = await check(['--days', '7', '--json', ...inputs]);
  expect([code, JSON.parse(out).shortfalls]).toEqual([1, ['NoRequests']]);
});

test('--accept lets one change pass, and still lists it', async () => {
  const [accepted, other] = await Promise.all([
    check(['--accept', 'Book.code'], LOAN),
    check(['--accept', 'Book.pages'], LOAN),
  ]);
  expect(accepted).toMatchObject({ code: 0, out: expect.stringMatching(/accepted.*Loan/s) });
  expect(other.code).not.toBe(0);
});

test("digest's list of deprecated members follows the same rules", async () => {
  const verdictWith = async (...args: string[]) => {
    const { deprecated, deprecatedNotSeen } = JSON.parse(await reportOf(['--schema', LIBRARY_PATH, ...args]));
    return [...deprecated, ...deprecatedNotSeen].find(({ coordinate }) => coordinate === 'Book.code').verdict;
  };
  expect(await verdictWith('--days', '7')).toBe('used');
  expect(await verdictWith('--days', '7', '--ignore-client', 'bot')).toBe('unused');
});

test('a report of release 0.3 is read', async () => {
  const { code, out } = await check(['--json', `${ROOT}test/vectors/0.3/report.json`]);
  expect({ code, ...JSON.parse(out) }).toMatchObject({
    code: 1,
    unaccountedBy: { NoDocument: 1, PersistedQueryOnly: 1 },
    changes: [{ verdict: 'breaks', operations: [{ names: ['Loan', 'Other'], count: 5 }] }],
  });
});

test('a percentage is of all the requests that count, each taken once', async () => {
  const withoutTexts = await reportOf([], toLines(Array(10).fill({ graphql_signature: 'a'.repeat(64) })));
  expect((await check(['--max-unaccounted', '50%'], withoutTexts)).code).toBe(1);

  const earlier = await reportOf([], toLines([...Array(98).fill(unrelated(5)), { documentId: 'unknown' }]));
  const later = await reportOf([], toLines([unrelated(0)]));
  const files = [folder.write('earlier.json', earlier), folder.write('later.json', later)];
  const { out } = await check(['--json', '--max-unaccounted', '1%', ...files]);
  expect(JSON.parse(out)).toMatchObject({ passed: true, total: 100, allowedUnaccounted: 1 });
});

test('without --days, the output still says how much of a log is missing', async () => {
  const { code, out } = await check([], await reportOf([], toLines([unrelated(30), unrelated(0)])));
  expect(code).toBe(0);
  expect(out).toMatch(/\nThat is [0-3](\.\d)?% of the window of \d+ days\.\n1 gap, of/);
});

test('with --days, a use that has no time is not taken for as old as the others', async () => {
  const report = await reportOf([], toLines([{ time: daysAgo(10), query: LOAN }, ...TEN_DAYS, { query: LOAN }]));
  const { out } = await check(['--json', '--days', '7'], report);
  expect(JSON.parse(out)).toMatchObject({ passed: false, unaccountedBy: { NoTime: 1 } });
});

test('a hash counts at its own time, though its text comes in an older log that is read later', async () => {
  const { query, extensions } = registering(LOAN);
  const log = [
    { time: daysAgo(1), extensions },
    ...TEN_DAYS,
    { time: daysAgo(10), query, extensions, client_name: 'bot' },
  ];
  const report = await reportOf([], toLines(log));
  expect(JSON.parse(report).unaccounted).toBe(0);
  expect((await check(['--days', '7', '--ignore-client', 'bot'], report)).out).toMatch(/^breaks /);
});

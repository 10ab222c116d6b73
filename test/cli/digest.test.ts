import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { Timings } from '../../src/operations/timings.js';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { byHash, registering } from '../support/persisted.js';
import { ROOT } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';

const folder = useFolder();
const [FAST, SLOW, HELD] = ['{ fast(a: 1) }', '{ slow }', '{ held }'].map((query) => signature(query));
const LOG = toLines([
  ...Array.from({ length: 100 }, (_, index) => ({
    query: `query Fast { fast(a: "SECRET${index}") }`,
    took: { s: (index + 1) / 1000 },
  })),
  { query: '{ slow }', took: { s: '9' } },
  { graphql_signature: `${HELD},-,${HELD}`, graphql_operation_name: 'Held,-,<b>', took: { s: 1.425 } },
  { query: '{ slow }' },
  { query: '{' },
]);
/** The report inside a page. It ends at the first `<`, as it could for a browser. */
const reportIn = (page: string) => JSON.parse(/id="report">([^<]*)/.exec(readFileSync(page, 'utf8'))?.[1] ?? '');
const TIMED = ['digest', '--duration', 'took.s', '--duration-unit', 's'];

test('ranks by count, with one row for the rest', async () => {
  expect((await cli(['digest', '--limit', '1'], LOG)).out.split('\n')).toEqual([
    'share  count  signature     operation',
    `96.2%    100  ${FAST.slice(0, 12)}  Fast { fast }`,
    ' 3.8%      4                (all others)',
    '',
  ]);
});

test('ranks by total time, and writes a page with no literal and no other file', async () => {
  const page = `${folder.path}/page.html`;
  const { code, out, err } = await cli([...TIMED, '--json', '--html', page], LOG);
  expect(JSON.parse(out)).toMatchObject({
    version: 1,
    total: 104,
    totalMs: 15_000,
    other: { count: 0 },
    operations: [
      { signature: SLOW, count: 2, totalMs: 9000, share: 0.6, names: [], summary: 'slow' },
      { signature: FAST, count: 100, totalMs: 5050, medianMs: 50, p95Ms: 95, p99Ms: 99, normalized: 'query{fast(a:)}' },
      { signature: HELD, count: 2, medianMs: 475, names: ['Held'], operationType: null, normalized: null },
    ],
  });
  expect([code, err]).toEqual([0, expect.stringContaining('1 of 104 requests have no number at took.s')]);
  const html = readFileSync(page, 'utf8');
  expect(reportIn(page)).toEqual(JSON.parse(out));
  expect(html + out).not.toMatch(/SECRET|<b>|<(?:script|link|img)[^>]*(?:src|href)="(?!data:)|unsafe-/);
});

test('--since reads format 1, and marks what is new or gone, but nothing as slower on one sample', async () => {
  const since = ['--since', `${ROOT}test/vectors/digest-1.json`];
  const page = `${folder.path}/since.html`;
  const [{ out }, other] = await Promise.all([
    cli([...TIMED, ...since, '--html', page], LOG),
    cli(['digest', ...since, '--algorithm', 'merged'], LOG),
  ]);
  expect(out).toMatch(/ {2}\{ slow \}\n.* {2}Fast.*\n.*\[new\] Held\n\n\[gone\] \w+ {2}Old \{ old \}\n$/);
  expect(reportIn(page)).toMatchObject({ operations: [{}, {}, { change: 'new' }], gone: [{ names: ['Old'] }] });
  expect(other).toMatchObject({ code: 1, err: expect.stringContaining('Give --algorithm structural') });
});

test('percentiles of many durations are within 1%', () => {
  const timings = new Timings();
  for (let ms = 1; ms <= 100_000; ms++) timings.add(ms);
  for (const share of [0.5, 0.95, 0.99])
    expect(Math.abs(timings.percentiles([share])[0] / (share * 100_000) - 1)).toBeLessThan(0.01);
});

const earlierReport = (operations: object[]) =>
  folder.write('earlier.json', { format: 'graphql-signature-digest', version: 1, algorithm: 'structural', operations });

test("an earlier report's names stay text in the page and in the terminal", async () => {
  const names = ['<img src=x onerror="a">&\'', '\x1b[2J\u202e'];
  const since = earlierReport([{ signature: 'ab'.repeat(32), names, summary: '</span>\n', count: 1, medianMs: null }]);
  const page = `${folder.path}/escaped.html`;
  const { out } = await cli(['digest', '--since', since, '--html', page], LOG);
  expect(out).toContain('\\u001b[2J\\u202e { </span>\\u000a }');
  expect(reportIn(page).gone).toMatchObject([{ names, summary: '</span>\n' }]);
});

test.each([
  [42, undefined],
  [41, 'slower'],
])('a median of 50 ms that was %i ms is marked %s', async (medianMs, change) => {
  const since = earlierReport([{ signature: FAST, names: [], summary: '', count: 100, medianMs }]);
  const { out } = await cli([...TIMED, '--since', since], LOG);
  expect(out).toContain(`${FAST.slice(0, 12)}  ${change ? '[slower, was 41.0 ms] ' : ''}Fast`);
});

test('lines that failed or hold only a signature are unaccounted', async () => {
  const log = toLines([{ query: '{ book { code } }' }, { documentId: 'unknown' }, { graphql_signature: HELD }]);
  expect(JSON.parse((await cli(['digest', '--json', '--schema', LIBRARY_PATH], log)).out).unaccounted).toBe(2);
});

test('failed batch items and overlong lines are unaccounted, and a finished handshake is not', async () => {
  const log = toLines([
    { body: [{ query: '{ me { name } }' }, { documentId: 'a' }, { documentId: 'b' }, { query: '{' }] },
    { graphql_signature: `${HELD},-`, graphql_signature_error: '-,Overloaded' },
    byHash('{ item { id } }'),
    { body: registering('{ item { id } }') },
    { query: '{ book { code } }', padding: 'x'.repeat(5e6) },
  ]);
  const args = ['digest', '--schema', LIBRARY_PATH];
  const [json, text] = await Promise.all([cli([...args, '--json'], log), cli(args, log)]);
  const { unaccountedBy, invalidBy } = JSON.parse(json.out);
  expect([unaccountedBy, invalidBy]).toEqual([
    { PersistedQueryOnly: 2, Overloaded: 1, NoText: 1, LineTooLong: 1 },
    { SyntaxError: 1 },
  ]);
  expect(text.out).toContain('Deprecated members: 2 unknown\nThe fields of 5 requests are unknown');
});

test('only 64 hex digits are taken for a signature, from a log or from an earlier report', async () => {
  const log = toLines([{ query: '{ a }' }, { graphql_signature: 'SECRET' }]);
  expect((await cli(['digest', '--json'], log)).out).not.toContain('SECRET');
  const since = earlierReport([{ signature: '\x1b[2J', names: [], summary: '', count: 1, medianMs: null }]);
  expect(await cli(['digest', '--since', since], log)).toMatchObject({ code: 1, out: '' });
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { ROOT } from '../support/process.js';
import { FAST, HELD, LOG, reportIn, SLOW, TIMED } from '../support/timed-log.js';

const folder = useFolder();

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
    totalMs: 14_050,
    other: { count: 0 },
    operations: [
      { signature: SLOW, count: 2, totalMs: 9000, share: 9000 / 14_050, names: [], summary: 'slow' },
      { signature: FAST, count: 100, totalMs: 5050, medianMs: 50, p95Ms: 95, p99Ms: 99, normalized: 'query{fast(a:)}' },
      { signature: HELD, count: 2, batched: 2, medianMs: null, names: ['Held'], operationType: null, normalized: null },
    ],
  });
  expect([code, err]).toEqual([0, expect.stringContaining('1 of 102 requests have no number at took.s')]);
  const html = readFileSync(page, 'utf8');
  expect(reportIn(page)).toMatchObject(JSON.parse(out));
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

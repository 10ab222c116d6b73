import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { byHash, registering } from '../support/persisted.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { FAST, HELD, LOG, reportIn, TIMED } from '../support/timed-log.js';

const folder = useFolder();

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
  expect(text.out).toContain(
    'Deprecated members: 2 unknown\nThis rests on 3 requests.\nThe fields of 5 requests are unknown',
  );
});

test('only 64 hex digits are taken for a signature, from a log or from an earlier report', async () => {
  const log = toLines([{ query: '{ a }' }, { graphql_signature: 'SECRET' }]);
  expect((await cli(['digest', '--json'], log)).out).not.toContain('SECRET');
  const since = earlierReport([{ signature: '\x1b[2J', names: [], summary: '', count: 1, medianMs: null }]);
  expect(await cli(['digest', '--since', since], log)).toMatchObject({ code: 1, out: '' });
});

test('short request ids are not joined across files', async () => {
  const first = folder.write('first.log', toLines([{ reqId: 'req-1', res: { statusCode: 500 }, responseTime: 9000 }]));
  const second = folder.write(
    'second.log',
    toLines([
      { reqId: 'req-1', query: '{ a }' },
      { reqId: 'req-1', res: { statusCode: 200 }, responseTime: 5 },
    ]),
  );
  expect(
    JSON.parse((await cli(['digest', '--json', '--duration', 'auto', first, second])).out).operations,
  ).toMatchObject([{ totalMs: 5, failures: 0 }]);
});

test('--html does not overwrite a log, and --since warns of a report that cannot be compared', async () => {
  const log = folder.write('kept.log', LOG);
  const since = folder.write('limited.json', (await cli(['digest', '--json', '--limit', '1', log])).out);
  const [page, compared] = await Promise.all([
    cli(['digest', '--html', log], LOG),
    cli([...TIMED, '--since', since, log]),
  ]);
  expect([page.code, readFileSync(log, 'utf8'), compared.err]).toEqual([
    1,
    LOG,
    expect.stringMatching(/does not list all.*Only one of the two/s),
  ]);
});

import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, fromLines, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { MAIN, startServer } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';

const folder = useFolder();
const MANY = Array.from({ length: 30_000 }, (_, index) => ({ query: `{ f${index} }`, padding: 'x'.repeat(100) }));

test.each(['sign', 'annotate', 'digest'])('%s has help with an example, and exits 2 for wrong usage', async (name) => {
  expect(await cli([name, '--help'])).toMatchObject({
    code: 0,
    out: expect.stringContaining(`Example:\n  graphql-signature ${name} `),
  });
  for (const args of [['--nope'], ['--algorithm', 'md5'], ['--algorithm']]) {
    expect(await cli([name, ...args])).toMatchObject({
      code: 2,
      out: '',
      err: expect.stringMatching(/^[^\n]*See --help.\n$/),
    });
  }
  expect((await cli([name])).code).toBe(1);
});

test('serve serves, and an unknown command is wrong usage', async () => {
  expect(await (await startServer({}, [process.execPath, MAIN, 'serve'])).stop()).toBe(0);
  expect((await cli(['sing'])).code).toBe(2);
});

test('lines stay in order across threads, and an over-long one passes through', async () => {
  const long = { query: '{ a }', padding: 'x'.repeat(9e6) };
  const lines = [...MANY.slice(0, 15_000), long, ...MANY.slice(15_000)];
  const { out, err } = await cli(['annotate', '--threads', '3', folder.write('long.log', toLines(lines))]);
  expect(fromLines(out)).toEqual(
    lines.map((line) => (line === long ? line : { ...line, graphql_signature: signature(line.query) })),
  );
  expect(err).toMatch(
    /^30,000 lines signed, 0 failed, 1 passed over \(1 longer than 4194304 bytes\).\n.*line 15001\)\n$/,
  );
});

test('with more operations than it keeps, digest finds the busy one and still adds up', async () => {
  const lines = [
    ...MANY,
    ...MANY.map(({ query }, index) => ({ query: index % 10 ? query.replace('f', 'g') : '{ busy }' })),
  ];
  const { total, other, operations } = JSON.parse((await cli(['digest', '--json'], toLines(lines))).out);
  expect(operations[0]).toMatchObject({ summary: 'busy', count: 2999 });
  expect([total, operations.reduce((sum: number, { count }: { count: number }) => sum + count, other.count)]).toEqual([
    60_000, 60_000,
  ]);
});

test.each([
  ['sign', MANY.map(({ query }) => query).join('\n')],
  ['annotate', toLines(MANY)],
  ['digest --json', toLines(MANY)],
])('%s ends quietly on a closed pipe', (command, content) => {
  const script = `set -o pipefail; "$0" "$1" ${command} "$2" | head -c 9 >/dev/null`;
  const { status, stderr } = spawnSync('bash', ['-c', script, process.execPath, MAIN, folder.write('input', content)], {
    encoding: 'utf8',
  });
  expect([status, stderr.replace(/.*passed over.\n/, '')]).toEqual([0, '']);
});

test('a terminal gets a progress bar', () => {
  const command = `'${process.execPath}' '${MAIN}' digest '${folder.write('bar.log', toLines(MANY))}'`;
  expect(execFileSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8' })).toMatch(/\[#+\.+\] \d+% /);
});

test('--schema gives typed, coordinates and the deprecated fields in use', async () => {
  const query = 'query Loan { book { ...on Book { code } } }';
  const schema = ['--schema', LIBRARY_PATH];
  const log = toLines([{ query }, { query }, { graphql_signature: 'ab'.repeat(32) }]);
  const typed = signature('{ book { code } }');
  expect(
    fromLines((await cli(['sign', '--json', '--coordinates', '--algorithm', 'typed', ...schema], query)).out),
  ).toMatchObject([{ signature: typed, deprecated: ['Book.code'] }]);
  expect((await cli(['annotate', '--algorithm', 'typed', ...schema], log)).out).toContain(typed);
  const page = `${folder.path}/deprecated.html`;
  expect((await cli(['digest', '--html', page, ...schema], log)).out).toMatch(
    /Deprecated members: 1 in use, 1 unknown\n +2 {2}Book.code {2}Loan \w+ \(2\)\n +Use id.\nThis rests on 3 requests.\nThe fields of 1 request are unknown/,
  );
  expect(readFileSync(page, 'utf8')).toContain('"coordinate":"Book.code"');
  expect(await cli(['sign', '--algorithm', 'typed'], query)).toMatchObject({
    code: 2,
    err: expect.stringContaining('needs --schema'),
  });
});

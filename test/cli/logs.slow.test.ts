import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, fromLines, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { byHash, registering } from '../support/persisted.js';
import { MAIN, ROOT } from '../support/process.js';

const folder = useFolder();
const vector = (file: string) => `${ROOT}test/vectors/logs/${file}`;
const query = 'query Shelf { shelf(id: "SECRET") }';

test.each([
  [
    'hasura-default-types.jsonl',
    ['--duration', 'auto'],
    0,
    /3 passed over: .*add query-log.*line 1\)\nTook .*query_execution_time \(s\)/,
  ],
  ['rails.log', [], 1, /plain text with no JSON or request URL in them. Log one JSON object a line/],
  ['rails.log', ['--allow-empty'], 0, /^0 lines signed/],
  ['gitlab.jsonl', [], 0, /Ranked by count.*duration_s \(s\), give --duration auto/],
  ['gitlab.jsonl', ['--duration', 'duration_s'], 0, /read in ms, but its name suggests s/],
  ['gitlab.jsonl', ['--status', 'code'], 0, /No request has a value for --status at code/],
  ['nginx-x22.jsonl', ['--duration', 'auto'], 1, /No request has a duration whose unit is certain/],
  ['nginx-x22.jsonl', ['--duration', 'auto', '--duration-unit', 's'], 2, /needs a path/],
])('digest of %s with %j exits %i and explains itself', async (file, options, code, says) => {
  expect(await cli(['digest', ...options, vector(file)])).toMatchObject({ code, err: expect.stringMatching(says) });
});

test.each(['export.csv', 'browser.har', 'otel-file-exporter.jsonl', 'get-combined.log'])(
  'annotate refuses %s before it writes anything',
  async (file) => {
    const refusal = { code: 1, out: '', err: expect.stringMatching(/annotate cannot add a key.*Use digest/) };
    expect(await cli(['annotate', vector('gitlab.jsonl'), vector(file)])).toMatchObject(refusal);
    expect(await cli(['annotate'], readFileSync(vector(file)))).toMatchObject(refusal);
  },
);

test('annotate keeps an array with one element a line, and leading NUL bytes', async () => {
  expect(JSON.parse((await cli(['annotate', vector('array-one-a-line.json')])).out)).toEqual(
    Array(4).fill(expect.objectContaining({ graphql_signature: expect.any(String) })),
  );
  const { out } = await cli(['annotate'], `\0\0\0\0\0${toLines([{ query }])}`);
  expect(out).toBe(`\0\0\0\0\0${toLines([{ query, graphql_signature: signature(query) }])}`);
});

test('it fails if every request failed, and the summary names the file and no literal', async () => {
  const files = [folder.write('a.log', 'SECRET\n'), folder.write('b.log', toLines([{}, { query: `${query} }` }]))];
  const { code, err } = await cli(['annotate', ...files]);
  expect([code, err]).toEqual([1, expect.stringMatching(/1 failed: SyntaxError \(first at line 2 of .*b.log\)/)]);
  expect(err).not.toContain('SECRET');
});

test('hashes give the same result on any number of threads', async () => {
  const lines = Array.from({ length: 20_000 }, (_, index) => {
    const text = `{ f${index % 7} }`;
    return index % 3001 === 3000 ? registering(text) : byHash(text);
  });
  const file = folder.write('apq.log', toLines(lines));
  for (const command of [['digest', '--json'], ['annotate']]) {
    const [one, four] = await Promise.all(['1', '4'].map((count) => cli([...command, '--threads', count, file])));
    expect(one.out === four.out && one.err === four.err).toBe(true);
    expect(one.err).toMatch(/^8,1\d\d lines signed/);
  }
});

test('a damaged gzip on standard input gives all its lines, and an incomplete report', async () => {
  const packed = gzipSync(toLines(Array.from({ length: 5000 }, (_, index) => ({ query, index }))));
  const { code, out } = await cli(['digest', '--json'], Buffer.concat([packed, Buffer.from('rubbish')]));
  expect([code, JSON.parse(out)]).toMatchObject([1, { total: 5000, incomplete: ['InputFailed'] }]);
});

test('a signature alone has no algorithm, until --operations gives its text', async () => {
  const report = (await cli(['digest', '--json', '--algorithm', 'merged'], toLines([{ query }]))).out;
  const log = toLines([{ graphql_signature: JSON.parse(report).operations[0].signature }]);
  const alone = (await cli(['digest', '--json'], log)).out;
  expect(JSON.parse(alone)).toMatchObject({ algorithm: null, operations: [{ algorithm: null }], unaccounted: 1 });
  const options = ['--operations', folder.write('report.json', report), '--since', folder.write('alone.json', alone)];
  expect(JSON.parse((await cli(['digest', '--json', ...options], log)).out)).toMatchObject({
    algorithm: 'merged',
    operations: [{ algorithm: 'merged', names: ['Shelf'], normalized: 'query{shelf(id:)}', count: 1 }],
    unaccounted: 0,
  });
});

test('a full table takes in one slow request when it ranks by time, and marks rows that may lack some', async () => {
  const many = Array.from({ length: 30_010 }, (_, index) => ({ query: `{ f${index} }`, ms: 1 }));
  const { out } = await cli(
    ['digest', '--duration', 'auto', '--limit', '1'],
    toLines([...many, { query, ms: 60_000 }]),
  );
  expect(out).toMatch(/60.0 s .*\[partial\] Shelf[\s\S]*figures may be too low/);
});

test('the paths of flags reach the report', async () => {
  const log = toLines([{ query, a: 1.8e9, b: 200, c: 1, d: 'web', e: '7' }]);
  const flags = '--time a --status b --errors c --client-name d --client-version e'.split(' ');
  expect(fromLines((await cli(['digest', '--json', ...flags], log)).out.replaceAll('\n', ''))).toMatchObject([
    { since: '2027-01-15T08:00:00.000Z', operations: [{ failures: 1, clients: [{ name: 'web', version: '7' }] }] },
  ]);
});

test.each(['digest', 'annotate'])('a thread of %s that dies gives one line', (command) => {
  const killer = folder.write(
    'kill.cjs',
    "if (!require('node:worker_threads').isMainThread) throw new TypeError('SECRET');",
  );
  const file = folder.write('many.log', toLines(Array(200_000).fill({ query })));
  const { status, stderr } = spawnSync(process.execPath, ['--require', killer, MAIN, command, file], {
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^A thread died \(TypeError\)[^\n]*\n$/)]);
});

test.each([
  ['--errors', 'problems', 'problem'],
  ['--status', 'code', 'cod'],
])('warns of a mistyped %s, although another key gives the outcome', async (option, key, typo) => {
  const log = toLines([{ query: '{ a }', status: 200, errors: null, code: 200, problems: null }]);
  const warning = `No request has a value for ${option}`;
  expect((await cli(['digest', option, typo], log)).err).toContain(warning);
  expect((await cli(['digest', option, key], log)).err).not.toContain(warning);
});

test("--status may name a span's own status", async () => {
  const span = {
    name: 'query',
    traceId: 't',
    startTimeUnixNano: '1700000000000000000',
    endTimeUnixNano: '1700000001000000000',
    attributes: { 'graphql.document': '{ a }' },
    state: 'ERROR',
  };
  const { out, err } = await cli(['digest', '--json', '--status', 'state'], toLines([span]));
  expect(JSON.parse(out).operations).toMatchObject([{ failures: 1 }]);
  expect(err).not.toContain('No request has a value');
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatOf } from '../../../src/logs/formats/format.js';
import { fromLines, toLines } from '../../support/cli.js';
import { assertLogAgreement } from '../../support/log-agreement.js';
import { annotate, cells, digest } from '../../support/logs.js';
import { ROOT } from '../../support/process.js';
import { Random } from '../../support/random.js';

const vector = (file: string) => readFileSync(`${ROOT}test/vectors/logs/${file}`);
const json = JSON.stringify;
const query = 'query Shelf { shelf }';
const TIME = '2026-03-03T10:00:00Z';

test.each(fromLines(vector('expected.jsonl').toString()))(
  'reads $file',
  async ({ file, options, operations = {}, unaccounted }) => {
    const duration = options[1] === 'auto' ? undefined : options[1];
    const { byName, ...report } = await digest(vector(file), 100, { paths: { duration } });
    if (unaccounted) expect(report.unaccounted).toBe(unaccounted);
    expect(Object.keys(byName).sort()).toEqual(Object.keys(operations).sort());
    expect(byName).toMatchObject(operations);
  },
);

test.each([1, 2, 3])('every format gives the same figures, however it is cut into chunks (seed %i)', (seed) =>
  assertLogAgreement(new Random(seed)),
);

test('joins the parts of lines that CRI has split, also around another stream', async () => {
  const line = json({ query });
  const log = [`stdout P ${line.slice(0, 9)}`, 'stderr F warning', `stdout P ${line.slice(9)}`, 'stdout F '];
  const text = log.map((part) => `${TIME} ${part}\n`).join('');
  for (const chunkBytes of [1, 1000]) {
    expect(await digest(text, chunkBytes)).toMatchObject({
      total: 1,
      unaccounted: 0,
      since: new Date(TIME).toISOString(),
    });
    expect((await digest(await annotate(text, chunkBytes))).total).toBe(1);
  }
});

test('joins the parts of a line that Docker has split, and no whole lines', async () => {
  const line = `${json({ padding: '<"'.repeat(15_000), query })}\n`;
  const parts = [...(line.match(/[\s\S]{1,16384}/g) as string[]), json({ query }), json({ query })];
  const log = toLines(parts.map((part) => ({ log: part, stream: 'stdout', time: TIME }))).replaceAll('<', '\\u003c');
  expect(await digest(log, 5000)).toMatchObject({ total: 3, unaccounted: 0 });
});

test.each([
  ['Its JSON ends too early.', json([{ query }, { query }], null, 1).slice(0, -9)],
  ['Its JSON is damaged after byte', `[\n${json({ query })},\n{"query": SECRET}]`],
  ['has a quote that is never closed', `query,ms\n"${query}",1\n"SECRET`],
])('reads an export up to its damage, and says: %s', async (reason, log) => {
  const { total, error, incomplete } = await digest(log);
  expect([total, error, incomplete]).toEqual([1, expect.stringContaining(reason), ['InputFailed']]);
  expect(error).not.toContain('SECRET');
});

test.each([
  `sep=;\nExport of today;;\n\nQuery;Duration (ms)\r\n"${query}";1.234,5\r\n;\r\n`,
  `query\tduration_ms\n${query}\t1234.5\n`,
  `"Query","ms"\r"query Shelf {\r shelf }","1,234.5"`,
])('reads the CSV %j', async (log) => {
  expect(await digest(log)).toMatchObject({ byName: { Shelf: { totalMs: 1234.5 } }, lines: { passedOver: 0 } });
});

test.each([
  `Starting, request, body\n${json({ query, a: 1 })}\n`,
  `{"cut":1,\n${json({ query })}\n`,
  `[\x1b[0mINFO] {\n`,
])('takes %j for lines', (log) => expect(formatOf(Buffer.from(log), undefined).kind).toBe('lines'));

test.each([
  ['504b03041400', 'save it as CSV'],
  ['28b52ffd0458', 'zstd'],
  ['504152311504', 'Parquet'],
  ['0a9b030a1c0a1a0a0c', 'OTLP JSON'],
])('names the format that begins %s', (hex, advice) => {
  expect(() => formatOf(Buffer.from(hex, 'hex'), undefined)).toThrow(advice);
});

test('what may have been a request is unaccounted, and what plainly was none is not', async () => {
  const cut = 'query Shelf { shelf { label books { title aut';
  const log = [
    json({ query }),
    'Listening on port 4000',
    json({ msg: 'ready', url: '/health', method: 'GET' }),
    '{"time":"2026-03-03","que',
    `level=info query="${query}"`,
    '192.0.2.1 - - [03/Mar/2026:10:00:00 +0000] "POST /graphql HTTP/1.1" 200 40',
    json({ log: '{"level":"info","qu' }),
    json({ query: cut }),
    json({ request_body: `{"query":"${cut}` }),
    json({ query: cut, status: 400 }),
    json({ 'graphql.document': 'query Java { ...Missing }' }),
  ].join('\r\n');
  const { total, unaccountedBy, invalidBy, firstLines } = await digest(log, 7);
  expect([total, unaccountedBy, invalidBy]).toEqual([
    1,
    { DamagedRecord: 2, UnreadText: 1, BodyNotLogged: 1, DamagedRequest: 2, MissingFragments: 1 },
    { SyntaxError: 1 },
  ]);
  expect(firstLines).toMatchObject({ PlainText: 2, NoRequest: 3, DamagedRecord: 4, MissingFragments: 11 });
});

test("an export's records are numbered and counted, also those with no request", async () => {
  const entries = [{ cookies: [{ a: 1 }] }, { query }, { text: query }, { a: 1 }];
  expect(await digest(json({ pages: [{ a: 1 }], entries }, null, 1))).toMatchObject({
    lines: { signed: 1, passedOver: 3 },
    firstLines: { NoRequest: 1, signed: 2, UnreadText: 3 },
  });
});

test('a request is found after other JSON on its line, but not after the label of variables', async () => {
  const log = `{"level":"info"} got ${json({ query })}\n{"level":"info"} variables=${json({ query })}\n`;
  expect((await digest(log)).total).toBe(1);
});

test.each([
  [`then ${json({ query: '{ other }' })}`, { UnreadText: 1 }],
  [`took ${json({ ms: 3 })} then {"query":"{ cut`, { UnreadText: 1 }],
  [`variables={"x":1} then ${json({ query: '{ other }' })}`, { UnreadText: 1 }],
  ['then query Other { other }', { UnreadText: 1 }],
  ['"GET /graphql?query=%7Bother%7D HTTP/1.1" 200', { UnreadText: 1 }],
  [`then ${json(json({ query: '{ other }' }))}`, { UnreadText: 1 }],
  [`then ${json({ message: 'query Other { other }' })}`, { UnreadText: 1 }],
  [`then ${json({ events: [{ query: '{ other }' }] })}`, { UnreadText: 1 }],
  ['took {"ms":3} and {"cut', {}],
  [`variables=${json({ query: '{ other }' })}`, {}],
  [`response ${json({ data: { query: 'shoes' } })}`, {}],
])('after a request, %s on the same line is unaccounted as %j', async (rest, expected) => {
  const line = `${json({ query })} ${rest}\n`;
  for (const log of [line, toLines([{ log: line, stream: 'stdout' }])]) {
    const { total, unaccountedBy } = await digest(log);
    expect([total, unaccountedBy]).toEqual([1, expected]);
  }
});

const ACCESS = '10.0.0.1 - - [03/Mar/2026:10:00:00 +0000] "GET /graphql?query=%7Ba%7D HTTP/1.1" 200 5';

test.each([
  [`query Other { other } then ${json({ query })}`, 1],
  ['query Other { other } took {"ms":3}', 0],
  ['{"level":"info"} query Other { other } {"ms":3}', 0],
  [json({ log: `{"level":"info"} got ${json({ query })}` }), 0],
  [json({ params: { query: [query] } }), 0],
  [json(cells({ 'body.0.query': query, 'body.1.query': '{ other }' })), 1],
  [json([...cells({ query }), ...cells({ query: '{ other }' })]), 1],
  [`${ACCESS} ${ACCESS}`, 1],
])('%s has one request that is reported as unread, beside %i signed', async (line, signed) => {
  const { total, unaccountedBy } = await digest(`${line}\n`);
  expect([total, unaccountedBy]).toEqual([signed, { UnreadText: 1 }]);
});

test('records that only begin like the cells of a row are each read', async () => {
  const records = [{ field: 'a', value: 1 }, { field: 'b', query }, { query }];
  expect(await digest(toLines([records, { events: [records] }]))).toMatchObject({ total: 4, unaccounted: 0 });
});

const ROWS = [
  cells({ '@timestamp': '2026-03-03 10:00:00.000', query, duration_ms: '12', 'variables.query': '{ other }' }),
  cells({ '@message': json({ query, duration_ms: 30 }), query, '@ptr': 'CmAK' }),
  cells({ '@message': 'Listening' }),
];

test.each([
  ['under a key', json({ results: ROWS, status: 'Complete' }, null, 1)],
  ['in an array', json(ROWS, null, 1)],
  ['in an array on one line', json(ROWS)],
  ['one a line', toLines(ROWS)],
  ['with the value first', json({ results: ROWS }, ['results', 'value', 'field'], 1)],
  [
    "in the capitals of Go's SDK",
    json({ Results: ROWS }).replaceAll('"field"', '"Field"').replaceAll('"value"', '"Value"'),
  ],
  ['after an empty cell', json({ results: ROWS.map((row) => [null, ...row]) })],
])('rows of fields and values are records, %s', async (_, log) => {
  expect(await digest(log)).toMatchObject({
    byName: { Shelf: { count: 2, totalMs: 42 } },
    since: new Date(TIME).toISOString(),
    lines: { signed: 2, passedOver: 1 },
    unaccounted: 0,
  });
});

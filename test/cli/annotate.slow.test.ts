import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, fromLines, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();
const query = 'query A { a } query B { b() }';
const request = { query, operationName: 'B' };
const B = signature('{ b }');

test('finds the request at each usual path, and skips lines that only look like one', async () => {
  const holding = [
    request,
    { document: query, operation_name: 'B', algorithm: 'apollo' },
    { query_string: query, operation_name: 'B' },
    { request_body: JSON.stringify(request) },
    { request_body: String(new URLSearchParams(request)) },
    { body: request, query: 'a=1' },
    { detail: { query: request } },
    { detail: { operation: { query: request } } },
    { 'graphql.document': query, 'graphql.operation.name': 'B' },
    { attributes: { graphql: { source: '{ b }' } } },
    { attributes: [{ key: 'graphql.document', value: { stringValue: '{ b }' } }] },
    { body: { id: 7 } },
    { extensions: { persistedQuery: { sha256Hash: '7' } } },
  ];
  const others = [
    { query: 'SELECT 1' },
    { query: { match: {} } },
    { body: '{"id":8}' },
    { request_body: '-' },
    { id: 7 },
    'text',
  ];
  const failing = [{ query: '{' }, { body: '{"query":"{ a' }, { documentId: 'x' }];
  const log = toLines([...holding, ...others, ...failing, { body: [request, { query }] }]);
  const { code, out, err } = await cli(['annotate', '--persisted', folder.write('ids.json', { 7: '{ b }' })], log);
  expect(fromLines(out).map((line) => [line.graphql_signature, line.graphql_signature_error])).toEqual([
    ...holding.map(() => [B, undefined]),
    ...others.map(() => [undefined, undefined]),
    ...['SyntaxError', 'InvalidRequest', 'PersistedQueryOnly'].map((error) => [undefined, error]),
    [`${B},-`, '-,AmbiguousOperation'],
  ]);
  expect([code, err]).toEqual([0, expect.stringMatching(/^14 lines signed, 3 failed, 6 passed over.\n/)]);
});

test('all else stays byte for byte, and a second run changes nothing', async () => {
  const log = (added: string) =>
    Buffer.from(
      `{ "id":12345678901234567890, "x":"\xe9\\u00e9", "query":"{b}" ${added}} \r\n\nnot \xff json\r{"query":"{b}"${added}}`,
      'latin1',
    );
  const once = await cli(['annotate'], log(''));
  expect(once.bytes).toEqual(log(`,"graphql_signature":"${B}"`));
  expect(await cli(['annotate'], once.bytes)).toEqual(once);
});

test('files may be gzipped, UTF-16 or have a byte-order mark, and a truncated or missing one fails alone', async () => {
  const line = '\uFEFF{"req":[{"q":"{ b } # é"}]}';
  const contents = [
    gzipSync(line),
    line,
    gzipSync(Buffer.from(line, 'utf16le').swap16()),
    gzipSync(line).subarray(0, 12),
    Buffer.from(line, 'utf16le'),
  ];
  const { code, out, err } = await cli([
    'annotate',
    '--field',
    'req.0.q',
    'nowhere',
    ...contents.map((content, index) => folder.write(`${index}.log`, content)),
  ]);
  expect(fromLines(out)).toEqual(Array(4).fill({ req: [{ q: '{ b } # é' }], graphql_signature: B }));
  expect([code, err]).toEqual([
    1,
    expect.stringMatching(/^nowhere: There is no.*\n.*3.log: Its gzip is cut.*\n4 lines signed/),
  ]);
});

test('a log without a request fails, and says where it looked', async () => {
  expect(await cli(['annotate'], '{"a":1}\n')).toMatchObject({
    code: 1,
    out: '{"a":1}\n',
    err: expect.stringContaining('request_body, body'),
  });
});

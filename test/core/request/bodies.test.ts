import zlib, { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { BODY_LIMIT } from '../../support/hostile.js';
import { UPLOAD, upload } from '../../support/raw-request.js';
import { expectProblem, rawClient, useService } from '../../support/service.js';

const service = useService();
const DOCUMENT = '# Café\nquery Me {\n  user(name: "Zoë + 100%")\n  { id\nname }\n}\n';
const REQUEST = JSON.stringify({ query: DOCUMENT });
const FORM = 'application/x-www-form-urlencoded';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const post = (body: string | Buffer, type?: string, encoding?: string) =>
  service.post('/signature', body, {
    ...(type && { 'content-type': type }),
    ...(encoding && { 'content-encoding': encoding }),
  });

test.each<[string, string | Buffer, string?, string?]>([
  ['a document with no content type', DOCUMENT],
  ["a document with curl's type", '{ user(name: 1) { name id } }', FORM],
  ["JSON with curl's type", ` \n${REQUEST}`, FORM],
  ['application/graphql', DOCUMENT, 'Application/GraphQL; Charset="UTF-8"'],
  ['a +json type', REQUEST, 'application/graphql+json;;x'],
  ['text/plain', REQUEST, 'text/plain'],
  ['application/octet-stream', DOCUMENT, 'application/octet-stream'],
  ['a byte-order mark before JSON', `\uFEFF${REQUEST}`, 'application/json'],
  ['a byte-order mark before a document', `\uFEFF${DOCUMENT}`],
  ['UTF-16 with a mark, declared as UTF-8', utf16(`\uFEFF${REQUEST}\r\n`), 'application/json; charset=utf-8'],
  ['big-endian UTF-16 with a mark', utf16(`\uFEFF${DOCUMENT}`).swap16()],
  ['declared UTF-16', utf16(`#日${DOCUMENT}`), 'application/graphql; charset=utf-16'],
  ['a charset after other parameters', utf16(`#日${DOCUMENT}`), 'application/graphql ; a=b;charset = utf-16 ; c=d'],
  ['a quoted charset with spaces', utf16(`#日${DOCUMENT}`), 'application/graphql; charset=" utf-16 "'],
  ['an empty charset', DOCUMENT, 'application/graphql; charset=""'],
  ['declared big-endian UTF-16', utf16(`#日${DOCUMENT}`).swap16(), 'application/graphql; charset=UTF-16BE'],
  ['UTF-16 with neither', utf16(REQUEST)],
  ['Latin-1', Buffer.from(DOCUMENT, 'latin1')],
  ['declared Latin-1 JSON', Buffer.from(REQUEST, 'latin1'), 'application/json; charset=ISO-8859-1'],
  ['CRLF', DOCUMENT.replaceAll('\n', '\r\n')],
  ['CR', DOCUMENT.replaceAll('\n', '\r')],
  ['a form', `${new URLSearchParams({ variables: '{}', query: DOCUMENT, operationName: 'Me' })}\n`, FORM],
  ['an unescaped form', 'document={ user(name: "100% é") { id name } }', FORM],
  ['gzip', gzipSync(REQUEST), 'application/json', 'GZIP'],
  ['gzip without its header', gzipSync(DOCUMENT)],
  ['Brotli', brotliCompressSync(REQUEST), 'application/json', 'br'],
  ['deflate', deflateSync(REQUEST), 'application/json', 'deflate'],
  ['raw deflate', deflateRawSync(REQUEST), 'application/json', 'deflate'],
  ['JSON as application/graphql', REQUEST, 'application/graphql'],
  ['a doubled type with charsets', REQUEST, 'application/json; charset=utf-8, application/json; charset=utf-8'],
  ['a form that starts with brackets', `variables[a][]=1&${new URLSearchParams({ query: DOCUMENT })}`, FORM],
  ['an upload named document', upload(['document', 'x', 'a.txt'], ['query', DOCUMENT]), UPLOAD],
  ['operations as a blob', upload(['operations', REQUEST, 'blob'], ['0', '{b}', 'a.txt']), UPLOAD],
  ['an upload whose name is Latin-1', Buffer.from(upload(['0', '', 'é.txt'], ['query', DOCUMENT]), 'latin1'), UPLOAD],
  ['an upload with no content type', upload(['operations', REQUEST])],
  ['a null operationName', JSON.stringify({ document: DOCUMENT, query: null, operationName: null })],
  ['an empty operationName', JSON.stringify({ document: DOCUMENT, operationName: '' })],
  [
    '__proto__',
    `{"__proto__":{"operationName":"X"},"variables":{"__proto__":{},"constructor":{"prototype":1}},${REQUEST.slice(1)}`,
  ],
  ['1.9 MB of variables', JSON.stringify({ query: DOCUMENT, variables: { file: 'x'.repeat(1.9e6) } })],
  ['a persisted query with its text', JSON.stringify({ query: DOCUMENT, extensions: { persistedQuery: {} } })],
])('%s gives the same signature', async (_, body, type, encoding) => {
  expect((await post(body, type, encoding)).json.signature).toBe(signature(DOCUMENT));
});

test.each<[string | Buffer, string | undefined, number, string, string]>([
  ['', undefined, 400, 'InvalidRequest', 'empty'],
  ['', 'application/json', 400, 'InvalidRequest', 'empty'],
  ['{}', undefined, 400, 'InvalidRequest', 'no document'],
  ['"{a}"', 'application/json', 400, 'InvalidRequest', 'must be a JSON object'],
  ['{"query":"{a}"', undefined, 400, 'InvalidRequest', 'ends too early'],
  ['{"query":"{a\n}"}', undefined, 400, 'InvalidRequest', 'write a line end as \\n'],
  ['{"query":"{a}",\n}', undefined, 400, 'InvalidRequest', 'comma before the bracket'],
  ['{"query":"{a}" // note\n}', undefined, 400, 'InvalidRequest', 'comment'],
  ['{ naïve }', undefined, 400, 'SyntaxError', 'only in a string or comment'],
  ['{“query”:1}', 'application/json', 400, 'InvalidRequest', 'typographic quote'],
  ["'{query:{a}}'", 'application/json', 400, 'InvalidRequest', 'single quote'],
  ['query { a }', 'application/json', 400, 'InvalidRequest', 'Content-Type: application/graphql'],
  ['{ a }', 'application/json', 400, 'InvalidRequest', 'Content-Type: application/graphql'],
  [JSON.stringify({ query: REQUEST }), undefined, 400, 'SyntaxError', 'not inside another'],
  [
    Buffer.from('{"query":"{a}","variables":{"b":"\x95\x5c"}}', 'latin1'),
    undefined,
    400,
    'InvalidRequest',
    'not UTF-8',
  ],
  [Buffer.from('{a(b:"\x95\x5c")}', 'latin1'), undefined, 400, 'SyntaxError', 'not UTF-8'],
  ['{"Query":"{a}","QUERY":"{b}"}', undefined, 400, 'ConflictingOperations', '"query"'],
  [upload(['operations', REQUEST], ['0', 'abc']).slice(0, -9), UPLOAD, 400, 'InvalidRequest', 'Send it whole'],
  [upload(['0', '{a}', 'a.txt']), UPLOAD, 400, 'InvalidRequest', 'no document'],
  ["'{a}'", FORM, 400, 'SyntaxError', 'shell'],
  ['{query:{ a }}', FORM, 400, 'SyntaxError', 'shell'],
  ['{ a(b: “c”) }', undefined, 400, 'SyntaxError', 'typographic quote'],
  [Buffer.from('{ a(b: \x93c\x94) }', 'latin1'), undefined, 400, 'SyntaxError', 'typographic quote'],
  [DOCUMENT.replaceAll('\n', ''), FORM, 422, 'NoOperations', '--data-binary'],
  ['query {  a # note  b}', FORM, 400, 'SyntaxError', '--data-binary'],
  ['extensions=%7B%22persistedQuery%22%3A%7B%7D%7D', FORM, 422, 'PersistedQueryOnly', ''],
  ['query={a}&query={b}', FORM, 400, 'InvalidRequest', 'given once'],
  ['{a}', 'multipart/form-data; boundary=x', 400, 'InvalidRequest', 'boundary'],
  ['{a}', 'no type at all', 415, 'UnsupportedMediaType', 'content type'],
  ['{a}', 'application/graphql; charset=shift_jis', 415, 'UnsupportedMediaType', 'charset'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), undefined, 415, 'UnsupportedMediaType', 'charset'],
])('near miss %#: the message names the cause', async (body, type, status, code, detail) => {
  expectProblem(await post(body, type), status, code, detail);
});

test('other encodings and broken gzip are refused', async () => {
  expectProblem(await post('{a}', undefined, 'compress'), 415, 'UnsupportedMediaType', 'encoding');
  expectProblem(await post('{a}', undefined, 'br'), 400, 'InvalidRequest', 'not valid br');
  expectProblem(await post(gzipSync('{a}').subarray(0, 15), undefined, 'gzip'), 400, 'InvalidRequest', 'gzip');
});

test.each([
  '{"query":"{a}","variables":{"p":"secret" 1}}',
  '{"query":"{a(p:1 \\"secret\\")}"}',
  '{"query":"secret\\x"}',
  '{"query":"{a}","variables":{"p":"a "secret" word"}}',
])('the problem for %s repeats no literal', async (body) => {
  const reply = await post(body);
  expect(reply.status).toBe(400);
  expect(reply.text).not.toContain('secret');
});

test.each<[string, (text: string) => string | Buffer]>([
  ['identity', (text) => text],
  ['gzip', gzipSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
  ...('zstdCompressSync' in zlib ? [['zstd', zlib.zstdCompressSync] as never] : []),
])('a body may have 2 MiB under %s, and no more', async (name, encode) => {
  expect((await post(encode('{a}'.padEnd(BODY_LIMIT)), undefined, name)).status).toBe(200);
  expectProblem(await post(encode('{a}'.padEnd(BODY_LIMIT + 1)), undefined, name), 413, 'BodyTooLarge', '2097152');
});

test('chunks count towards the limit, however small', async () => {
  const chunked = (chunks: string[]) =>
    `POST /normalize HTTP/1.1\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n${[...chunks, ''].map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join('')}`;
  const reply = async (chunks: string[]) => (await rawClient(service.url, chunked(chunks))).closed;
  expect(await reply([...'{ b a }'.padStart(20_000)])).toContain('"query{a b}"');
  expect(await reply(['{a}', ' '.repeat(BODY_LIMIT - 3)])).toContain('"query{a}"');
  expect(await reply(['{a}', ' '.repeat(BODY_LIMIT - 3), ' '])).toContain('BodyTooLarge');
});

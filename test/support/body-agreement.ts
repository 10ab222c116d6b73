import assert from 'node:assert/strict';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { formFields } from '../../src/core/request/formats/form.js';
import { jsonPayload } from '../../src/core/request/formats/json.js';
import { readPayload } from '../../src/core/request/payload.js';
import { Problem } from '../../src/core/request/problem.js';
import { readEnvelope } from '../../src/gateways/apollo-protocol.js';
import { readForwarded } from '../../src/gateways/headers-protocol.js';
import { NO_INLINE_LIMITS } from '../../src/normalizer/index.js';
import { damage } from './operations.js';
import type { Random } from './random.js';
import { rawRequestOf } from './raw-request.js';

const LIMITS = { maxBytes: 1e6, inline: NO_INLINE_LIMITS };
const KEYS = ['document', 'query', 'operationName', 'algorithm'];
const SHARDS = [...'{}[]:,"\\/ \n\t\0-+.0e1u%&=é', '\\u00', '\\"', 'null', 'true', '"query"', '%C3', '%2'];

const key = fc.constantFrom(...KEYS, 'Query', 'id', 'extensions', 'variables', '__proto__', 'graphql_signature::error');
const request = fc.dictionary(key, fc.oneof(fc.string({ unit: 'binary' }), fc.jsonValue({ maxDepth: 3 })));

export const anyJson = fc.oneof(request, fc.array(request, { maxLength: 3 }), fc.jsonValue({ maxDepth: 3 }));

function problemOr<Result>(action: () => Result): Result | Problem {
  try {
    return action();
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function shallow(item: unknown) {
  if (!isObject(item) || item instanceof Problem) return 'not a request';
  return KEYS.map((name) => (typeof item[name] === 'object' && item[name] !== null ? {} : item[name]));
}

function assertReadsLikeJsonParse(text: string): void {
  const ours = problemOr(() => jsonPayload(text));
  let theirs: unknown;
  try {
    theirs = JSON.parse(text);
  } catch {
    assert(ours instanceof Problem && ours.detail.includes('not valid JSON'), `accepted ${JSON.stringify(text)}`);
    return;
  }
  assert(!(ours instanceof Problem && ours.detail.includes('not valid JSON')), `refused ${JSON.stringify(text)}`);
  assert.deepEqual([ours].flat().map(shallow), [theirs].flat().map(shallow), text);
  if (!isObject(theirs)) return;
  const { entries } = readEnvelope(`{"version":1,"stage":"s","context":{"entries":${text}}}`, false);
  delete theirs['graphql_signature::error'];
  assert.deepEqual(JSON.parse(`{${entries}}`), theirs);
}

/** Node's `URLSearchParams` misreads raw non-ASCII characters next to bad escapes, so we escape them for it. */
function assertReadsLikeUrlSearchParams(text: string): void {
  const theirs = new URLSearchParams(
    `&${text.replace(/[^\0-\x7f]+/g, (run) => encodeURIComponent(run.toWellFormed()))}`,
  );
  const ours = formFields(text, LIMITS);
  for (const name of ['query', 'operationName'] as const) {
    if (ours[name] !== undefined) assert(theirs.getAll(name).includes(ours[name] as string), text);
    for (const value of theirs.getAll(name).filter(Boolean)) assert(ours.valuesOf(name).includes(value), text);
  }
}

const ENCODINGS: [string | undefined, (text: string) => Buffer][] = [
  [undefined, (text) => Buffer.from(text)],
  [undefined, (text) => Buffer.from(`\uFEFF${text}`)],
  [undefined, (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  [undefined, (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  [undefined, zlib.gzipSync],
  ['deflate', zlib.deflateSync],
  ['deflate', zlib.deflateRawSync],
  ['br', (text) => zlib.brotliCompressSync(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } })],
];
if ('zstdCompressSync' in zlib) ENCODINGS.push(['zstd', zlib.zstdCompressSync as (text: string) => Buffer]);
const TYPES = [
  'application/json',
  'application/graphql',
  'text/plain; charset=utf-16',
  'a/b;;=',
  'multipart/form-data',
  undefined,
];

const read = (bytes: Buffer, contentType?: string, contentEncoding?: string) =>
  problemOr(() => readPayload(rawRequestOf(bytes, { contentType, contentEncoding }), LIMITS, false));

/** Checks that, whatever the bytes, a reader returns fields or a `Problem`, and throws nothing else. */
function assertSurvivesDamage(whole: Buffer, random: Random, contentType?: string, contentEncoding?: string): void {
  const bytes = Buffer.from(whole.subarray(0, whole.length - random.below(2)));
  for (let flips = 0; flips < 2 && bytes.length > 0; flips++) bytes[random.below(bytes.length)] = random.below(256);
  assert(read(bytes, contentType, contentEncoding));
  assert(problemOr(() => readForwarded(rawRequestOf(bytes, { contentType, contentEncoding, url: '/?id=1' }), LIMITS)));
}

/** Node's `FormData` writes the upload. Wherever it is truncated, it must give the same operations or a `Problem`. */
async function assertReadsUploads(json: string, random: Random): Promise<void> {
  const form = new FormData();
  const parts = [
    () => form.append('operations', random.oneIn(2) ? json : new Blob([json])),
    () => form.append('map', '{}'),
    () =>
      form.append(random.pick(['0', 'document', 'query']), new Blob([damage('\r\n--\r\n\r\n{b}', random)]), 'é".txt'),
  ];
  for (const append of random.shuffled(parts)) append();
  const response = new Response(form);
  const contentType = response.headers.get('content-type') ?? '';
  const bytes = Buffer.from(await response.arrayBuffer());
  const forwarded = (body: Buffer, type?: string) =>
    problemOr(() => readForwarded(rawRequestOf(body, { contentType: type }), LIMITS));
  const expected = forwarded(Buffer.from(json), 'application/json');
  assert.deepEqual(forwarded(bytes, random.pick([contentType, undefined])), expected, json);
  const cut = forwarded(bytes.subarray(0, 1 + random.below(bytes.length)), contentType);
  if (!(cut instanceof Problem)) assert.deepEqual(cut, expected, json);
  assertSurvivesDamage(bytes, random, contentType);
}

/** Throws unless our body readers agree with Node's own parsers on this value, both whole and damaged. */
export async function assertBodyAgreement(value: unknown, random: Random): Promise<void> {
  const json = JSON.stringify(value, null, random.pick([0, 0, 1]));
  assertReadsLikeJsonParse(json);
  assertReadsLikeJsonParse(damage(json, random, SHARDS));
  const form = new URLSearchParams({ query: json, operationName: 'A' }).toString();
  assert.equal(formFields(form, LIMITS).query, json);
  assertReadsLikeUrlSearchParams(damage(form, random, SHARDS).trim());

  const [encoding, encode] = random.pick(ENCODINGS);
  const bytes = encode(json);
  assert.deepEqual(
    read(bytes, 'application/json', encoding),
    problemOr(() => jsonPayload(json)),
  );
  assertSurvivesDamage(bytes, random, random.pick(TYPES), encoding);
  await assertReadsUploads(json, random);
}

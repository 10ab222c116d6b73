import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readEnvelope } from '../../src/request/envelope.js';
import { jsonFields } from '../../src/request/fields.js';
import { parseForm } from '../../src/request/form.js';
import { readPayload } from '../../src/request/payload.js';
import { Problem } from '../../src/request/problem.js';
import { messageOf } from './message.js';
import { damage } from './operations.js';
import type { Random } from './random.js';

const KEYS = ['document', 'query', 'operationName', 'algorithm'];
const SHARDS = [...'{}[]:,"\\/ \n\t\0-+.0e1u%&=é', '\\u00', '\\"', 'null', 'true', '"query"', '%C3', '%2'];

const key = fc.constantFrom(...KEYS, 'variables', '__proto__', 'graphql_signature::error');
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
  const ours = problemOr(() => jsonFields(text));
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

/** Node's `URLSearchParams` misreads raw non-ASCII characters beside bad escapes, so it gets them escaped. */
function assertReadsLikeUrlSearchParams(text: string): void {
  const theirs = new URLSearchParams(
    `&${text.replace(/[^\0-\x7f]+/g, (run) => encodeURIComponent(run.toWellFormed()))}`,
  );
  for (const [name, value] of parseForm(text)) {
    if (typeof value === 'string') assert(theirs.getAll(name).includes(value), text);
    else assert(theirs.getAll(name).length > 1, text);
  }
}

const ENCODINGS: ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  (text) => gzipSync(text),
];
const TYPES = ['application/json', 'application/graphql', 'text/plain; charset=utf-16', 'a/b;;=', undefined];

const read = (bytes: Buffer, type: string | undefined) =>
  problemOr(() => readPayload(messageOf(bytes, { contentType: type }), { maxBytes: 1e6, allowedBytes: Infinity }));

/** Throws unless the body reader agrees with the platform's parsers on this value, whole and damaged. */
export function assertBodyAgreement(value: unknown, random: Random): void {
  const json = JSON.stringify(value, null, random.pick([0, 0, 1]));
  assertReadsLikeJsonParse(json);
  assertReadsLikeJsonParse(damage(json, random, SHARDS));
  const form = new URLSearchParams({ query: json, operationName: 'A' }).toString();
  assert.equal(parseForm(form).get('query'), json);
  assertReadsLikeUrlSearchParams(damage(form, random, SHARDS).trim());

  const bytes = random.pick(ENCODINGS)(json);
  assert.deepEqual(
    read(bytes, 'application/json'),
    problemOr(() => jsonFields(json)),
  );
  // Whatever the bytes, the reader gives fields or a problem, and throws nothing else.
  for (let flips = 0; flips < 2; flips++) bytes[random.below(bytes.length)] = random.below(256);
  assert(read(bytes.subarray(0, bytes.length - random.below(2)), random.pick(TYPES)));
}

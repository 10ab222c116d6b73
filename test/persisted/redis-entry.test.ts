import { expect, test } from 'vitest';
import { readConfig } from '../../src/config.js';
import { restore, sign } from '../../src/core/signing/result.js';
import { Budget } from '../../src/normalizer/index.js';
import { keysToRead, keyToWrite, readEntry, writeEntry } from '../../src/persisted/redis-entry.js';
import { RedisGetBatcher } from '../../src/persisted/redis-get-batcher.js';
import { causeOf } from '../../src/redis/log.js';

const ID = 'ab'.repeat(32);
const KEY = `graphql-signature:1:${ID}:structural:`;
/** Format 1, as it is stored. It must stay readable. */
const STORED = `{"key":"${KEY}","signature":"63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74","algorithm":"structural","operationType":"query","operationName":"Me","isOnlyOperation":true,"warnings":[],"cost":{"selections":2,"textBytes":22,"tokens":0},"shape":"query{user(id:){name}}"}`;
const signed = sign(
  { document: 'query Me { user(id: 7) { name } }', operationName: null, algorithm: 'structural' },
  new Budget(),
);

test('format 1 is written and read', () => {
  expect([keyToWrite(ID, signed), writeEntry(KEY, signed)]).toEqual([KEY, STORED]);
  expect(restore(readEntry(KEY, STORED) ?? expect.unreachable())).toMatchObject({
    signature: signed.signature,
    operationName: 'Me',
    normalized: signed.normalized,
  });
});

test('a typed entry of version 0.2 is read with its usage, and is written again under the same key', () => {
  const key = `graphql-signature:1:${ID}:typed.5c:`;
  const usage = { schemaId: '5c', members: [3] };
  const result =
    readEntry(key, JSON.stringify({ ...JSON.parse(STORED), key, algorithm: 'typed', usage })) ?? expect.unreachable();
  expect([result.usage, keyToWrite(ID, result)]).toEqual([usage, key]);
  expect(writeEntry(key, result)).not.toContain('usage');
});

test.each([
  '',
  'null',
  '{}',
  STORED.slice(0, -9),
  STORED.replace('"Me"', '"a\\r\\nb"'),
  STORED.replace('{name}', '{other}'),
  STORED.replace(ID, 'cd'.repeat(32)),
  STORED.padEnd(300_000),
  STORED.replace('"structural"', '"apollo"').replace('{name}', '\\u001b'),
])('rubbish is no entry (%#)', (text) => expect(readEntry(KEY, text)).toBeUndefined());

test('only a hash and a name make a key', () => {
  const keys = (id: string, operationName: string) => keysToRead({ id, algorithm: 'structural', operationName });
  expect([keys(ID, 'Me'), keys('secret', ''), keys(ID, 'a secret')]).toEqual([[KEY, `${KEY}Me`], [], []]);
});

test('a bad REDIS_URL is named but not repeated', () => {
  expect(() => readConfig({ REDIS_URL: 'http://:hunter2@host' })).toThrow(/^REDIS_URL must be (?!.*hunter2)/);
});

test('an entry has a bounded key and text', () => {
  const signedFor = (document: string) =>
    sign({ document, operationName: null, algorithm: 'structural' }, new Budget());
  expect(keyToWrite(ID, signedFor(`query ${'N'.repeat(257)} { a }`))).toBeUndefined();
  expect(writeEntry(KEY, signedFor(`{ ${'a'.repeat(100_000)} }`)).length).toBeLessThan(34_000);
});

test("an error's message, which may quote the URL, is never its cause", () => {
  const errors = [new TypeError('Invalid URL redis://:hunter2@host'), new Error('WRONGPASS hunter2 is wrong')];
  expect(errors.map(causeOf)).toEqual(['TypeError', 'WRONGPASS']);
});

test('at most 4,096 keys wait for Redis', () => {
  const queue = new RedisGetBatcher(() => new Promise(() => {}));
  for (let count = 0; count < 4095; count++) queue.read(`key${count}`);
  expect(queue.isFull).toBe(false);
  queue.read('one more');
  expect(queue.isFull).toBe(true);
});

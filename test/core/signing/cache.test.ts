import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { IMMEDIATE_LIMITS } from '../../../src/core/scheduler/scheduler.js';
import { ResultCache } from '../../../src/core/signing/cache.js';
import { sign } from '../../../src/core/signing/result.js';
import { ALGORITHM_NAMES as ALL_NAMES, type AlgorithmName } from '../../../src/normalizer/algorithms/index.js';
import { Budget, DEFAULT_LIMITS, INLINE_LIMIT_EXCEEDED } from '../../../src/normalizer/limits.js';
import { anyOperation, render } from '../../support/operations.js';
import { Random } from '../../support/random.js';

const ALGORITHM_NAMES = ALL_NAMES.filter((name) => name !== 'typed');
let counts = { hits: 0, misses: 0 };
const get = (
  cache: ResultCache,
  document: string,
  operationName: string | null = null,
  algorithm: AlgorithmName = 'structural',
) => cache.getOrSign({ document, operationName, algorithm }, new Budget(), counts);

afterEach(() => {
  vi.restoreAllMocks();
  counts = { hits: 0, misses: 0 };
});

test('a cached answer equals a fresh one, for each algorithm', () => {
  const property = fc.property(anyOperation, fc.nat(), (operation, seed) => {
    const cache = new ResultCache(1e8);
    counts = { hits: 0, misses: 0 };
    const document = render(operation, new Random(seed));
    for (const algorithm of [...ALGORITHM_NAMES, ...ALGORITHM_NAMES]) {
      expect(get(cache, document, null, algorithm)).toEqual(
        sign({ document, operationName: null, algorithm }, new Budget()),
      );
    }
    expect(counts).toEqual({ hits: ALGORITHM_NAMES.length, misses: ALGORITHM_NAMES.length });
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('operations of one document are kept apart, and apart from a request that names none', () => {
  const cache = new ResultCache(1e6);
  const document = 'query A{a} query B{b}';
  expect(['A', 'B', 'A'].map((name) => get(cache, document, name).normalized)).toEqual([
    'query{a}',
    'query{b}',
    'query{a}',
  ]);
  expect(() => get(cache, document)).toThrow('Choose one');
});

test('documents with one checksum get their own answers', () => {
  const [a, b] = ['{plumless}', '{buckeroo}'];
  expect(crc32(a)).toBe(crc32(b));
  const cache = new ResultCache(1e6);
  expect([a, b, a].map((document) => get(cache, document).normalized)).toEqual([a, b, a].map((text) => `query${text}`));
});

test('a flood of large documents of one length stays within the bound, keys counted', () => {
  const cache = new ResultCache(1e6);
  for (let index = 1000; index < 1100; index++)
    expect(get(cache, `{a${index}}`.padStart(40_000)).normalized).toBe(`query{a${index}}`);
  expect(cache.bytes).toBeLessThanOrEqual(1e6);
  expect(cache.evictions).toBe(100 - 24);
});

test('the text that a short document expands to counts towards the bound', () => {
  const cache = new ResultCache(25_000);
  for (const name of 'abc') get(cache, `{${'...F '.repeat(10)}} fragment F on T{${name.repeat(1000)}}`);
  expect(cache.evictions).toBe(1);
});

test('the least recently used entry goes first', () => {
  const cache = new ResultCache(25_000);
  for (const name of 'abaca') get(cache, `{${name}}`.padEnd(10_000));
  expect({ ...counts, evictions: cache.evictions }).toEqual({ hits: 2, misses: 3, evictions: 1 });
});

test('in a flood, a full cache keeps its entries and admits a document at its second occurrence', () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  const cache = new ResultCache(400_000);
  for (let index = 0; index < 5000; index++) get(cache, `{a${index}}`);
  expect(cache.evictions).toBeLessThan(210);
  for (let occurrence = 0; occurrence < 3; occurrence++) get(cache, '{repeated}');
  expect(counts.hits).toBe(1);
});

test('signing that exceeds the inline limits does not count as a first occurrence', () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  const cache = new ResultCache(400_000);
  for (let index = 0; index < 5000; index++) get(cache, `{a${index}}`);
  const document = `{${'a '.repeat(1000)}}`;
  const request = { document, operationName: null, algorithm: 'structural' } as const;
  expect(() => cache.getOrSign(request, new Budget(DEFAULT_LIMITS, 1, IMMEDIATE_LIMITS), counts)).toThrow();
  for (let occurrence = 0; occurrence < 3; occurrence++) get(cache, document);
  expect(counts.hits).toBe(1);
});

test('a cached result that exceeds the inline limits is deferred without being signed again', () => {
  const cache = new ResultCache(1e6);
  const request = { document: `{${'a '.repeat(1000)}}`, operationName: null, algorithm: 'structural' } as const;
  cache.getOrSign(request, new Budget(), counts);
  const budget = new Budget(DEFAULT_LIMITS, 1, IMMEDIATE_LIMITS);
  const scanName = vi.spyOn(budget, 'spendName');
  const getOrSign = vi.fn(() => cache.getOrSign(request, budget, counts));
  expect(getOrSign).toThrow();
  expect(getOrSign.mock.results[0].value).toBe(INLINE_LIMIT_EXCEEDED);
  expect(scanName).not.toHaveBeenCalled();
});

test('a cached result that exceeds a hard limit gets the error and the charge of a fresh one', () => {
  const cache = new ResultCache(1e6);
  const request = { document: `{${'a '.repeat(1000)}}`, operationName: null, algorithm: 'structural' } as const;
  cache.getOrSign(request, new Budget(), counts);
  const [cached, fresh] = [cache, new ResultCache(0)].map((one) => {
    const budget = new Budget({ ...DEFAULT_LIMITS, selections: 999 });
    expect(() => one.getOrSign(request, budget, counts)).toThrow('exceeds the limit of 999 selections');
    return budget.remaining();
  });
  expect(cached).toEqual(fresh);
});

test('a size of 0 turns it off', () => {
  const cache = new ResultCache(0);
  expect(get(cache, '{a}')).not.toBe(get(cache, '{a}'));
  expect([counts.hits, cache.bytes]).toEqual([0, 0]);
});

test("under Apollo's algorithms, a result's redacted text is the structural one, without values", () => {
  const { normalized, redactedText } = get(new ResultCache(0), '{ b a(c: RED) }', null, 'apollo');
  expect([normalized, redactedText]).toEqual(['{a(c:RED)b}', 'query{a(c:) b}']);
});

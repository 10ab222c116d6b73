import { describe, expect, test } from 'vitest';
import { analyze, normalize } from '../../src/index.js';
import { ALGORITHM_NAMES } from '../../src/normalizer/algorithms/index.js';
import { sharedTree } from '../../src/normalizer/tree/tree.js';
import { failure } from '../support/failure.js';
import { times } from '../support/hostile.js';
import { RANDOM_SDL as schema } from '../support/schema.js';

const chain = (levels: number, last = 'a') =>
  `${times(levels - 1, (n) => `fragment F${n} on T{...F${n + 1}}`)} fragment F${levels - 1} on T{${last}}`;

/** With `padding` 0, the expanded text is exactly 4 MiB. Each spread prints `...on T{`, the name and `} `. */
const text = (padding: number, extra = '') =>
  `{${'...F '.repeat(4)}${'b'.repeat(4 * 1024 * 1024 - 7 - 4 * 1_000_010 + padding)}${extra}} fragment F on T{${'a'.repeat(1e6)}}`;

/** With `padding` 0, there are exactly 200,000 selections: 400 spreads, each of a fragment with 499. */
const selections = (padding: number, last = 'a') =>
  `{${'...F '.repeat(400)}${'b '.repeat(padding)}} fragment F on T{${'a '.repeat(498)}${last}}`;

const AT_LIMIT: [string, string, (past: number) => string][] = [
  ['fields', '500 levels', (past) => `${'{a'.repeat(500 + past)}${'}'.repeat(500 + past)}`],
  ['bare fragments', '500 levels', (past) => `{${'...{'.repeat(499 + past)}a${'}'.repeat(500 + past)}`],
  [
    'an unused fragment',
    '500 levels',
    (past) => `{a} fragment F on T${'{a'.repeat(500 + past)}${'}'.repeat(500 + past)}`,
  ],
  ['lists', '500 levels', (past) => `{a(b:${'['.repeat(500 + past)}${']'.repeat(500 + past)})}`],
  ['objects', '500 levels', (past) => `{a(b:${'{c:'.repeat(500 + past)}1${'}'.repeat(500 + past)})}`],
  ['types', '500 levels', (past) => `query($a:${'['.repeat(500 + past)}T${']'.repeat(500 + past)}){a}`],
  ['spreads', '500 levels', (past) => `{...F0} ${chain(499 + past)}`],
  ['spreads, one vanishing', '500 levels', (past) => `{...Gone ...F0} ${chain(499 + past)}`],
  ['a fragment reused deeper', '500 levels', (past) => `{...F0 a{...F0}} ${chain(498 + past)}`],
  ['selections', '200000 selections', (past) => selections(past)],
  ['selections, some vanishing', '200000 selections', (past) => selections(past, '...Gone')],
  ['text', '4194304 bytes', (past) => text(past)],
  ['text, with a vanishing spread', '4194304 bytes', (past) => text(past, '{...Gone}')],
];

describe.each(ALGORITHM_NAMES)('%s', (algorithm) => {
  test.each(AT_LIMIT)('%s: a result at %s, none past it', (_, limit, build) => {
    expect(analyze(build(0), { algorithm, schema }).signature).toMatch(/^[0-9a-f]{64}$/);
    expect(failure(build(1), { algorithm, schema })).toMatchObject({
      code: 'LimitExceeded',
      message: expect.stringContaining(limit),
    });
  });
});

test.each(['apollo', 'apollo-enhanced'] as const)(
  '%s takes 15,000 tokens and no more, not counting comments',
  (algorithm) => {
    const document = (tokens: number) => `{${'a #\n'.repeat(tokens - 2)}}`;
    expect(normalize(document(15_000), { algorithm })).toBe(`{${times(14_998, () => 'a')}}`);
    expect(failure(document(15_001), { algorithm }).message).toContain('15000 tokens');
    expect(normalize(document(15_001), { algorithm: 'merged' })).toBe('query{a}');
  },
);

test('scratch memory that grew is released, after a result and after a refusal', () => {
  const size = () =>
    [sharedTree.slots, sharedTree.stack, sharedTree.spare(0), sharedTree.text.bytes].map((array) => array.length);
  const usual = size();
  expect(normalize(`{a${'@bcd'.repeat(1e6)}}`)).toHaveLength(4_000_008);
  expect(size()).toEqual(usual);
  expect(failure(`{${'a '.repeat(3e6)}}`).code).toBe('LimitExceeded');
  expect(size()).toEqual(usual);
});

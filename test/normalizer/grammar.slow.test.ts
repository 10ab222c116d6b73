import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assertAgreement } from '../support/agreement.js';
import { anyOperation, damage, render } from '../support/operations.js';
import { Random } from '../support/random.js';

function* sequences(alphabet: string[], maxLength: number, prefix = ''): Generator<string> {
  yield prefix;
  if (maxLength > 0) for (const symbol of alphabet) yield* sequences(alphabet, maxLength - 1, prefix + symbol);
}

test.each([
  ['documents', '§', [...'{}a.:@"#\n\uFEFFé\uD800\0'], 4],
  ['selections', '{§}', ['a', ' ', '...', 'on ', '{a}', ':', '@', '(b:1)', '.', '"x"'], 4],
  ['definitions', '§{a}', ['query ', 'fragment ', 'on ', 'F ', '"d"', '($a:T)', '@d ', '{a}', 'extend ', '1 '], 4],
  ['variables', 'query(§){a}', ['$a:T ', '$', 'a ', ':', '[', ']', '!', '=', '"d"', '@d(a:$b)'], 4],
  ['numbers', '{a(b:§)}', [...'01-+.eEa '], 4],
  ['values', '{a(b:§)}', [...'[]{}$a:1"'], 4],
  ['strings', '{a(b:"§")}', ['"', '""', '\\', 'u', 'n', '\n', '\r', '\0', '\uD83D', '\uDE00'], 4],
  ['block strings', '{a(b:"""§""")}', ['"', '\\', '\n', 'a', '\uD83D'], 6],
  ['escapes', '{a(b:"\\u§")}', ['{', '}', '0000', '00', 'D83D', 'de00', '\\u', '10FFFF', '110000', 'g'], 4],
])('agrees with graphql on all short %s', (_, template, alphabet, maxLength) => {
  const verdicts = new Set<boolean>();
  for (const text of sequences(alphabet, maxLength))
    verdicts.add(
      assertAgreement(
        template.replace('§', () => text),
        ['structural'],
      ),
    );
  expect(verdicts.size).toBe(2);
});

test('agrees with graphql on damaged documents', () => {
  const verdicts = new Set<boolean>();
  const property = fc.property(anyOperation, fc.nat(), (operation, seed) => {
    const random = new Random(seed);
    const source = render(operation, random);
    for (let round = 0; round < 10; round++) verdicts.add(assertAgreement(damage(source, random)));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(verdicts.size).toBe(2);
});

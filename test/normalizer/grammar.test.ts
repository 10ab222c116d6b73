import { expect, test } from 'vitest';
import { assertAgreement } from '../support/agreement.js';
import { failure } from '../support/failure.js';

test('agrees with graphql on every character, at every position in a 4-byte word of a name or comment', () => {
  const verdicts = new Set<boolean>();
  for (const code of [...Array(0x101).keys(), 0x2028, 0xfeff, 0xffff]) {
    for (const start of ['a', 'az', 'aZ_', 'zzzz', 'z9zzz']) {
      const text = start + String.fromCharCode(code);
      verdicts.add(assertAgreement(`{${text}b}`)).add(assertAgreement(`{c #${text}d\n}`));
    }
  }
  expect(verdicts.size).toBe(2);
});

test.each([
  ['{a(x:1 "secret")}', 'Expected Name, found String.', 1, 8],
  ['{a(x:1 """sec\nret""")}', 'Expected Name, found BlockString.', 1, 8],
  ['{a(x:1 4111)}', 'Expected Name, found Int.', 1, 8],
  ['{\r\n a(x:"é😀" 41.11)}', 'Expected Name, found Float.', 2, 12],
  ['{a(x:"\\u{secret}")}', 'Invalid Unicode escape sequence.', 1, 7],
  ['{a(x:"C:\\secret")}', 'Invalid character escape sequence.', 1, 9],
  ['{a(x:04111)}', 'Invalid number, unexpected digit after 0.', 1, 7],
  ['{a}\ntype T "secret" {', 'Unexpected description, descriptions are not supported on shorthand queries.', 2, 8],
  ['type T { a: "secret" }', 'Expected Name, found String.', 1, 13],
  ['{a(x:"ask "Jane Roe" now")}', 'Expected ":", found Name.', 1, 17],
  ['{a(x:"ask "Zoë" now")}', 'Unexpected character. That is allowed only in a string or comment.', 1, 14],
  ['{a(x:"at "1st" now")}', 'Invalid number, expected digit but got.', 1, 12],
  ['{a(x:"ask "Jane!" now")}', 'Expected ":", found punctuation.', 1, 16],
  ['{a(x:Jane Roe Poe")}', 'Expected ":", found Name.', 1, 15],
  ['query($a:T="say" @d(a:"x" b:$secret)){a}', 'Unexpected variable in constant value.', 1, 29],
  ['{a(x:"b" y:)}', 'Unexpected ")".', 1, 12],
  ['{a(x:“b”)}', 'Unexpected character: U+201C. That is a typographic quote: use straight double quotes (").', 1, 6],
  ['{a\u00a0b}', 'Unexpected character: U+00A0. That is a no-break or zero-width space: use a plain space.', 1, 3],
])('the error for %j quotes no literals', (document, message, line, column) => {
  expect(failure(document)).toMatchObject({
    code: 'SyntaxError',
    message: `Syntax Error: ${message}`,
    locations: [{ line, column }],
  });
});

test('a huge broken document gets the message and location that graphql would give', () => {
  expect(failure(`{${'a\n'.repeat(500_000)}b(c:)}`)).toMatchObject({
    message: 'Syntax Error: Unexpected ")".',
    locations: [{ line: 500_001, column: 5 }],
  });
  expect(failure('x'.repeat(1e6)).message).toBe(`Syntax Error: Unexpected Name "${'x'.repeat(100)}".`);
});

test.each([
  ['{ a }\n  "About" type T { a: Int }', 2, 3],
  [`type T { a: ${'['.repeat(5000)}`, 1, 1],
  [`{ a } schema { query: Q } ${'type T { a: Int } '.repeat(1000)}`, 1, 7],
])('a schema is NotExecutable, with its location (%#)', (document, line, column) => {
  expect(failure(document)).toMatchObject({ code: 'NotExecutable', locations: [{ line, column }] });
});

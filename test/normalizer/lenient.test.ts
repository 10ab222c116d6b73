import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyze, normalize } from '../../src/index.js';
import { readJsonLines } from '../support/corpus.js';
import { failure } from '../support/failure.js';
import { anyOperation, render } from '../support/operations.js';
import { Random } from '../support/random.js';

const CASES = readJsonLines<{ name: string; document: string; structural: string }>(
  new URL('../vectors/lenient.jsonl', import.meta.url),
);
const lenient = true;

test.each(CASES)('$name', ({ document, structural }) => {
  for (const algorithm of ['structural', 'merged', 'bluejay'] as const) {
    expect(analyze(document, { lenient, algorithm })).toMatchObject({
      normalized: structural,
      warnings: [{ code: 'NonstandardSyntax' }],
    });
  }
  expect(failure(document)).toMatchObject({ code: 'SyntaxError', message: expect.stringContaining('"lenient"') });
  expect(failure(document, { lenient, algorithm: 'apollo' })).toMatchObject({
    code: 'SyntaxError',
    message: expect.not.stringContaining('lenient'),
  });
});

test.each([
  ['{}', 'query{}'],
  ['mutation M() @a() {}', 'mutation@a{}'],
  ['{ a { ... {} } ...on T {} ... @b {} }', 'query{a ...@b{} ...on T{}}'],
  ['{ a(b:5end:1.5e3e:-0e:[1x *?]) }', 'query{a(b:,e:,e:,end:)}'],
  ['query($a: Int = ?) { ...F() @d } fragment F() on T { a(b: "\r\n") }', 'query{...on T@d{a(b:)}}'],
])('%j is %s', (document, normalized) => expect(normalize(document, { lenient })).toBe(normalized));

test.each(['{ a {} b( }', '{ a(b: 1.) }', '{ a(b: 05) }', '{ a() } type T { a: Int }', '{ * }', '{ a(b: "c\n) }'])(
  "%j fails even so, with the strict grammar's error",
  (document) => {
    expect(failure(document, { lenient })).toEqual(failure(document));
    expect(failure(document).message).not.toContain('lenient');
  },
);

test('an empty set is one whose children have all vanished, and a redacted value is a value', () => {
  const property = fc.property(anyOperation, fc.nat(), (operation, seed) => {
    const rest = render(operation, new Random(seed));
    const [loose, strict] = [
      '{ x() {} y(a: *) ...on T {} ...{} ...A }',
      '{ x { ...Z } y(a: 1) ...on T { ...Z } ...{ ...Z } ...A }',
    ];
    for (const algorithm of ['structural', 'merged', 'bluejay'] as const) {
      const text = (set: string) =>
        normalize(`query Chosen ${set} ${rest}`, { lenient, algorithm, operationName: 'Chosen' });
      expect(text(loose)).toBe(text(strict));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('the option must be a boolean', () => {
  expect(failure('{a}', { lenient: 'yes' as never }).code).toBe('InvalidRequest');
});

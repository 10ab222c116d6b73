import { usageReportingSignature } from '@apollo/utils.usagereporting';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { analyze, normalize } from '../../src/index.js';
import { assertAgreement } from '../support/agreement.js';
import { times } from '../support/hostile.js';

const codes = (document: string) => analyze(document, { algorithm: 'bluejay' }).warnings.map(({ code }) => code);
const fields = (count: number) => times(count, (n) => `f${n}`);

test('merged gives aliased batches of any length one signature', () => {
  const batch = (count: number) => `mutation{${times(count, (n) => `m${n}: tag(id: ${n}) { ok }`)}}`;
  for (const count of [3, 300]) expect(normalize(batch(count), { algorithm: 'merged' })).toBe('mutation{tag(id:){ok}}');
});

test('bluejay warns only past 20 items, and only if equal heads have different children', () => {
  expect(codes(`{u{a} u{b} ${fields(18)}}`)).toEqual([]);
  expect(codes(`{u{a} u{b} ${fields(19)}}`)).toEqual(['UnspecifiedOrder']);
  expect(codes(`{u{a} u{a} ${fields(19)}}`)).toEqual([]);
  expect(codes(`{...on T{u{a} ${fields(10)}} ...on T{u{b} ${fields(9)}}}`)).toEqual(['UnspecifiedOrder']);
});

test('warnings do not repeat and stop at 20, but no code is crowded out', () => {
  expect(codes('{...A ...A ...B a}')).toEqual(['UnknownFragment', 'UnknownFragment']);
  const crowded = codes(`{u{a} u{b} ${fields(19)} ${times(30, (n) => `...F${n}`)}}`);
  expect(crowded).toEqual([...Array(19).fill('UnknownFragment'), 'UnspecifiedOrder']);
});

test.each([11, 12, 13, 24, 25, 100])("apollo's text is the package's at %i levels", (levels) => {
  const level = (n: number) => ['z(b:{c:{d:1}} a:E) y:a', '...on T@b@a', `...F${n % 2} ...`][n % 3];
  const deep = (inner: string) => `${times(levels - 1, (n) => `{${level(n)}`)}{${inner}}${' b}'.repeat(levels - 1)}`;
  const fragments = `fragment F0 on T{a} fragment F1 on T{b} fragment Unused on T${deep('a')} fragment Deep on T${deep('c')}`;
  expect(assertAgreement(`"d" query Q($b:Int=1 $a:[T]) ${deep('...Deep')} ${fragments}`, ['apollo'])).toBe(true);
  expect(assertAgreement(`${deep('...Deep')} ${fragments}`, ['apollo'])).toBe(true);
});

test.each(['A', 'B', 'constructor'])("apollo's text is the package's for operation %s of several", (operationName) => {
  const document =
    'query A{...F} {x} query B{...G} query A{second} query constructor{c} fragment F on T{f} fragment G on T{g}';
  expect(normalize(document, { operationName, algorithm: 'apollo' })).toBe(
    usageReportingSignature(parse(document), operationName),
  );
});

test.each(['$v', '1.5', '"text"', '[1]', '{k: 1}', 'ENUM'])(
  "apollo's text is the package's on both sides of its line length, with the value %s",
  (value) => {
    for (let length = 45; length < 70; length++) {
      const args = `(z: ${value}, ${'b'.repeat(length)}: ${value}, a: ${value})`;
      expect(assertAgreement(`{ longAlias: f${args} g @d${args} }`, ['apollo'])).toBe(true);
    }
  },
);

test.each([
  '{ ...F } fragment F on T { ...A } fragment F on T { ...B } fragment A on T { a } fragment B on T { b }',
  '"about" query { a }',
  'query ($b: T = "" "about" $a: [T!]! = 1 @z @y, $c: T) @z @y { a @z @y ... @z @y { b } ...F @z @y }',
  '{ b(x: 1) a(x: 2) z: a(x: RED) a } """about""" fragment Unused on T { a }',
])("apollo's text is the package's for %s", (document) => expect(assertAgreement(document, ['apollo'])).toBe(true));

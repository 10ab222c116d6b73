import fc from 'fast-check';
import { type OperationDefinitionNode, parse } from 'graphql';
import { describe, expect, test } from 'vitest';
import { type AlgorithmName, analyze, signature } from '../../src/index.js';
import { ALGORITHM_NAMES } from '../../src/normalizer/algorithms/index.js';
import { normalizeWith, Schema } from '../../src/normalizer/index.js';
import { Budget } from '../../src/normalizer/limits.js';
import { readSchema } from '../../src/schema/read.js';
import { assertAgreement } from '../support/agreement.js';
import {
  anyOperation,
  damage,
  field,
  mapSets,
  type Operation,
  render,
  type Selection,
  soundOperation,
  wideDocument,
} from '../support/operations.js';
import { Random } from '../support/random.js';
import { reference } from '../support/reference.js';
import { RANDOM_SDL } from '../support/schema.js';

const SCHEMA = new Schema(readSchema('', [{ name: '', text: RANDOM_SDL }]));

function forAll(operations: fc.Arbitrary<Operation>, check: (operation: Operation, random: Random) => void): void {
  const property = fc.property(operations, fc.nat(), (operation, seed) => void check(operation, new Random(seed)));
  fc.assert(property, { seed: 1, numRuns: 200 });
}

const sign = (operation: Operation, random: Random, algorithm: AlgorithmName) =>
  signature(render(operation, random), { algorithm });

test('every algorithm equals its reference implementation', () => {
  forAll(anyOperation, (operation, random) =>
    expect(assertAgreement(render(operation, random), ALGORITHM_NAMES)).toBe(true),
  );
});

test('the algorithms equal the reference on long lists among bare fragments', () => {
  const random = new Random(1);
  for (let round = 0; round < 400; round++) expect(assertAgreement(wideDocument(random))).toBe(true);
});

test('the text that the limit counts is the expanded text, to the byte', () => {
  forAll(anyOperation, (operation, random) => {
    const document = render(operation, random);
    const ast = parse(document);
    const { normalized } = reference(ast, ast.definitions[0] as OperationDefinitionNode, 'unmerged');
    for (const algorithm of ALGORITHM_NAMES) {
      const cost = normalizeWith(
        { document, operationName: null, algorithm, schema: SCHEMA },
        new Budget(),
        (normalization) => normalization.cost,
      );
      expect(cost.textBytes).toBe(normalized.length);
    }
  });
});

describe.each(['structural', 'merged', 'bluejay'] as const)('%s', (algorithm) => {
  test('ignores layout, aliases, values, variables and names', () => {
    forAll(anyOperation, (operation, random) => {
      const rename = (item: Selection) => (item.kind === 'spread' ? { ...item, name: `New${item.name}` } : item);
      const renamed = mapSets(operation, (children) => children.map(rename));
      renamed.fragments = renamed.fragments.map(({ name, definition }) => ({ name: `New${name}`, definition }));
      expect(sign(renamed, random, algorithm)).toBe(sign(operation, random, algorithm));
    });
  });

  test('ignores moving an inline fragment into a named one', () => {
    forAll(anyOperation, (operation, random) => {
      const extracted: Operation['fragments'] = [];
      const extract = (item: Selection): Selection => {
        if (item.kind !== 'inline' || item.name === '') return item;
        const name = `Extracted${extracted.length}`;
        extracted.push({ name, definition: { ...item, directives: item.directives.slice(1) } });
        return { ...item, kind: 'spread', name, directives: item.directives.slice(0, 1), children: [] };
      };
      const moved = mapSets(operation, (children) => children.map(extract));
      moved.fragments.push(...extracted);
      expect(sign(moved, random, algorithm)).toBe(sign(operation, random, algorithm));
    });
  });

  test('changes when a field is added', () => {
    forAll(anyOperation, (operation, random) => {
      const add = (children: Selection[]): Selection[] => {
        const parent = random.pick(children);
        if (parent.kind === 'spread' || parent.children.length === 0) return [...children, field('added')];
        return children.map((item) => (item === parent ? { ...item, children: add(item.children) } : item));
      };
      expect(sign({ ...operation, children: add(operation.children) }, random, algorithm)).not.toBe(
        sign(operation, random, algorithm),
      );
    });
  });
});

test.each(['structural', 'merged'] as const)('%s ignores order', (algorithm) => {
  forAll(anyOperation, (operation, random) => {
    const shuffled = render(operation, random, (items) => random.shuffled(items));
    expect(signature(shuffled, { algorithm })).toBe(sign(operation, random, algorithm));
  });
});

test('merged ignores a repeated selection', () => {
  forAll(soundOperation, (operation, random) => {
    const repeated = mapSets(operation, (children) =>
      random.oneIn(4) ? [...children, random.pick(children)] : children,
    );
    expect(sign(repeated, random, 'merged')).toBe(sign(operation, random, 'merged'));
  });
});

test('merged ignores added __typename fields', () => {
  forAll(soundOperation, (operation, random) => {
    const added = mapSets(operation, (children) => [...children, field('__typename')]);
    expect(sign(added, random, 'merged')).toBe(sign(operation, random, 'merged'));
  });
});

test('a failed call leaves nothing behind', () => {
  const failing = [`{a(b:1 c:${'['.repeat(600)}`, '{a{b@c@d(e:1 f', `{...F} fragment F on T{${'a '.repeat(200_001)}}`];
  forAll(anyOperation, (operation, random) => {
    const algorithm = random.pick(ALGORITHM_NAMES);
    const source = render(operation, random);
    const before = analyze(source, { algorithm, schema: RANDOM_SDL });
    expect(() =>
      analyze(random.oneIn(8) ? random.pick(failing) : `${damage(source, random)}\n"`, {
        algorithm,
        schema: RANDOM_SDL,
      }),
    ).toThrow();
    expect(analyze(source, { algorithm, schema: RANDOM_SDL })).toEqual(before);
  });
});

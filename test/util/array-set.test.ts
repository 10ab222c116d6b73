import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArraySet } from '../../src/util/array-set.js';

test('an ArraySet holds what a Set would, after any adds and deletes', () => {
  const items = Array.from({ length: 6 }, (_, id) => ({ id }));
  const property = fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(5)), { size: 'medium' }), (steps) => {
    const [arraySet, set] = [new ArraySet<{ id: number }>(), new Set<{ id: number }>()];
    for (const [isAdd, id] of steps) {
      if (isAdd) for (const collection of [arraySet, set]) collection.add(items[id]);
      else expect(arraySet.delete(items[id])).toBe(set.delete(items[id]));
      expect(arraySet.size).toBe(set.size);
      expect(new Set(arraySet.toArray())).toEqual(set);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('every item can be deleted during a loop over them', () => {
  const arraySet = new ArraySet<{ id: number }>();
  for (const id of [1, 2, 3]) arraySet.add({ id });
  expect(arraySet.toArray().map((item) => arraySet.delete(item))).toEqual([true, true, true]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bag } from '../../src/util/bag.js';

test('a bag holds what a Set would, after any adds and deletes', () => {
  const items = Array.from({ length: 6 }, (_, id) => ({ id }));
  const property = fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(5)), { size: 'medium' }), (steps) => {
    const [bag, set] = [new Bag<{ id: number }>(), new Set<{ id: number }>()];
    for (const [isAdd, id] of steps) {
      if (isAdd) for (const collection of [bag, set]) collection.add(items[id]);
      else expect(bag.delete(items[id])).toBe(set.delete(items[id]));
      expect(bag.size).toBe(set.size);
      expect(new Set(bag.toArray())).toEqual(set);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('every item can be deleted during a loop over them', () => {
  const bag = new Bag<{ id: number }>();
  for (const id of [1, 2, 3]) bag.add({ id });
  expect(bag.toArray().map((item) => bag.delete(item))).toEqual([true, true, true]);
});

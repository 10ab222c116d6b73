import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isoString } from '../../src/util/format.js';

test('a time is written as `Date` writes it, also when its minute is known', () => {
  fc.assert(
    fc.property(fc.integer({ min: -8e15, max: 8e15 }), fc.nat(70_000), (ms, later) => {
      for (const time of [ms, ms + later, ms - (ms % 60_000), later + 0.5])
        expect(isoString(time)).toBe(new Date(time).toISOString());
    }),
  );
});

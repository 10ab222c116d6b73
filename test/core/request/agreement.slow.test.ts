import fc from 'fast-check';
import { test } from 'vitest';
import { anyJson, assertBodyAgreement } from '../../support/body-agreement.js';
import { Random } from '../../support/random.js';

test("the body reader agrees with the platform's parsers on whole and damaged bodies", async () => {
  await fc.assert(
    fc.asyncProperty(anyJson, fc.nat(), (value, seed) => assertBodyAgreement(value, new Random(seed))),
    { seed: 1, numRuns: 600 },
  );
});

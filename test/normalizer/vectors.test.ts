import { blake3 } from 'hash-wasm';
import { describe, expect, test } from 'vitest';
import { analyze, normalize, signature } from '../../src/index.js';
import { ALGORITHM_NAMES } from '../../src/normalizer/algorithms/index.js';
import { failure } from '../support/failure.js';
import { LIBRARY } from '../support/schema.js';
import { APOLLO_VECTORS, VECTORS } from '../support/vectors.js';

describe.each(VECTORS.filter((vector) => !vector.error))('$name', ({ name, document, operationName, ...vector }) => {
  const apollo = APOLLO_VECTORS.find((other) => other.name === name);

  test.each(['structural', 'merged', 'bluejay', 'apollo'] as const)('%s', async (algorithm) => {
    const expected = algorithm === 'apollo' ? apollo?.apollo : vector[algorithm];
    const result = analyze(document, { operationName, algorithm });
    expect(result.normalized).toBe(expected);
    expect(result.signature).toBe(await blake3(result.normalized));
    expect(result.warnings.map(({ code }) => code)).toEqual(vector.warnings ?? []);
  });

  test('stored signatures', () => {
    expect(normalize(document, { operationName })).toBe(vector.structural);
    expect(signature(document, { operationName })).toBe(vector.signature);
    expect(signature(document, { operationName, algorithm: 'apollo' })).toBe(apollo?.signature);
  });
});

test.each(VECTORS.filter((vector) => vector.error))('$name is $error', ({ document, operationName, error }) => {
  for (const algorithm of ALGORITHM_NAMES)
    expect(failure(document, { operationName, algorithm, schema: LIBRARY }).code).toBe(error);
});

test('the hash equals a second BLAKE3 library around every block, chunk and batch size', async () => {
  const sizes = [64, 128, 1024, 2048, 3072, 4096, 5120, 7168, 8192, 9216, 16_384, 17_408, 65_536, 1_000_448];
  for (const size of sizes.flatMap((edge) => [edge - 1, edge, edge + 1, edge + 70])) {
    const name = 'abcdefghijklmnopqrstuvw'.repeat(size / 20).slice(0, size - 'query{}'.length);
    expect(signature(`{${name}}`), `${size} bytes`).toBe(await blake3(`query{${name}}`));
  }
});

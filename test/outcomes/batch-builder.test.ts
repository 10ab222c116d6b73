import { expect, test } from 'vitest';
import { MAX_STORED_TEXT_LENGTH } from '../../src/core/signing/result.js';
import { Signer } from '../../src/core/signing/signer.js';
import { RecordReader } from '../../src/logs/index.js';
import { DEFAULT_LIMITS } from '../../src/normalizer/index.js';
import { BatchBuilder } from '../../src/outcomes/batch-builder.js';
import { COSTLY } from '../support/hostile.js';

test('a batch keeps only the cut text of an operation that expands to much more', () => {
  const options = { defaultAlgorithm: 'structural', maxBodyBytes: 1e6, limits: DEFAULT_LIMITS, cacheBytes: 0 } as const;
  const context = new Signer(options).createContext(undefined);
  const builder = new BatchBuilder(context);
  builder.add(new RecordReader().read(JSON.stringify({ query: COSTLY, status: 200 })));
  const { operations, counts } = builder.finish();
  expect(counts.accepted).toBe(1);
  expect(operations).toHaveProperty('0.redactedText.length', MAX_STORED_TEXT_LENGTH + 1);
  expect(context.stats.results).toEqual([]);
});

import { expect, test } from 'vitest';
import { Signer } from '../../src/core/signing/signer.js';
import { RecordReader } from '../../src/logs/index.js';
import { DEFAULT_LIMITS } from '../../src/normalizer/index.js';
import { BatchReader } from '../../src/outcomes/batch-reader.js';
import { BatchSigner } from '../../src/outcomes/batch-signer.js';
import { decompressEntries, EntryReader } from '../../src/outcomes/entries.js';

test('the entries of many tiny records take less memory than their batch', async () => {
  const options = { defaultAlgorithm: 'structural', maxBodyBytes: 1000, limits: DEFAULT_LIMITS, cacheBytes: 10_000 };
  const reader = new BatchReader(new RecordReader(), new BatchSigner(new Signer(options), undefined));
  const body = Buffer.from('{"query":"{a}","duration_ms":1.5}\n'.repeat(5000));

  const { packs } = await reader.read('json', body);

  expect(packs.reduce((bytes, pack) => bytes + pack.buffer.byteLength, 0)).toBeLessThan(body.length / 4);
  const entryReader = new EntryReader();
  const entries = packs.flatMap((pack) => [...entryReader.read(decompressEntries(pack))]);
  expect(entries).toHaveLength(5000);
  expect(entries[4999]).toMatchObject({ durationMs: 1.5, items: [{ redactedText: 'query{a}' }] });
});

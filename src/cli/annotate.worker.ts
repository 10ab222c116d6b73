// The worker thread of `annotate`. It copies a block of log lines, adding a signature or an error to each line that
// holds a request.

import { workerData } from 'node:worker_threads';
import { ERROR_KEY, LineReader, listAt, SIGNATURE_KEY } from '../logs/line-reader.js';
import { Char } from '../normalizer/index.js';
import type { LineCounts } from '../operations/report.js';
import { ManifestIndex } from '../persisted/manifests.js';
import { signatureOrError } from '../protocols/gateway.js';
import { release } from '../util/buffers.js';
import { handleCalls } from '../util/worker-thread.js';

export interface Annotated {
  readonly bytes: Uint8Array;
  readonly counts: LineCounts;
}

const reader = new LineReader(workerData, await ManifestIndex.of(workerData.manifests), []);

function annotate(block: Buffer): Annotated {
  const additions: { position: number; text: string }[] = [];
  const counts = reader.read(block, (line) => {
    if (line.values.has(SIGNATURE_KEY) || line.values.has(ERROR_KEY)) {
      const has = (key: string): boolean => listAt(line, key).some((entry) => entry !== '-');
      return has(SIGNATURE_KEY) ? 'signed' : has(ERROR_KEY) ? 'failed' : 'passedOver';
    }
    const { outcomes } = reader.sign(line);
    if (outcomes.length === 0) return 'passedOver';
    const { signature, error } = signatureOrError(outcomes);
    const text = (signature ? `,"${SIGNATURE_KEY}":"${signature}"` : '') + (error ? `,"${ERROR_KEY}":"${error}"` : '');
    additions.push({ position: block.lastIndexOf(Char.CloseBrace, line.end), text });
    return signature ? 'signed' : 'failed';
  });

  const bytes = Buffer.allocUnsafeSlow(additions.reduce((sum, { text }) => sum + text.length, block.length));
  let copied = 0;
  let length = 0;
  for (const { position, text } of additions) {
    length += block.copy(bytes, length, copied, position);
    length += bytes.write(text, length, 'latin1');
    copied = position;
  }
  block.copy(bytes, length, copied);
  release(block);
  return { bytes, counts };
}

handleCalls(
  (buffer: ArrayBuffer) => annotate(Buffer.from(buffer)),
  ({ bytes }) => [bytes.buffer as ArrayBuffer],
);

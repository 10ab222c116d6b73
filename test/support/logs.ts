// Runs all of `digest` and `annotate` but their files and threads, in this process.

import { Readable } from 'node:stream';
import { annotateBlock, completeBlock } from '../../src/cli/annotate-block.js';
import { BlockReader } from '../../src/cli/block-reader.js';
import { digestBlock } from '../../src/cli/digest/digest-block.js';
import { Ranking, STEP_MS } from '../../src/cli/digest/ranking.js';
import {
  blocksOf,
  ExportError,
  formatOf,
  LearnedQueries,
  LineCounter,
  type RecordOptions,
} from '../../src/logs/index.js';
import { ManifestIndex } from '../../src/persisted/manifest-index.js';
import { reportOf } from '../../src/traffic/answers/report.js';

const OPTIONS = {
  algorithm: 'structural',
  schema: undefined,
  cacheBytes: 0,
  manifests: ManifestIndex.EMPTY.data,
  signsAnew: false,
} as const;

/** The log arrives in chunks of `chunkBytes`. */
function blocks(log: string | Buffer, chunkBytes: number, isCopied: boolean) {
  const head = Buffer.from(log);
  const format = formatOf(head, undefined);
  const first = Math.max(chunkBytes, format.kind === 'csv' ? format.headerStart : 0);
  const chunks = [head.subarray(0, first)];
  for (let start = first; start < head.length; start += chunkBytes)
    chunks.push(head.subarray(start, start + chunkBytes));
  return blocksOf({ padding: 0, head, format, chunks: Readable.from(chunks), close() {} }, isCopied);
}

export async function digest(log: string | Buffer, chunkBytes = 512 * 1024, given: RecordOptions = {}) {
  const options = { ...OPTIONS, ...given };
  const reader = new BlockReader(options);
  const ranking = new Ranking({ ...options, isByTime: true, known: undefined });
  const start = { file: 0, number: 0 };
  let error: string | undefined;
  try {
    for await (const block of blocks(log, chunkBytes, false)) {
      if (block.kind === 'overlong') ranking.lineCounter.add('passedOver', 'LineTooLong', start.number + 1);
      if (block.kind !== 'read') continue;
      const output = digestBlock(reader, options, { ...block, buffer: block.bytes.buffer as ArrayBuffer });
      ranking.lineCounter.addBlock(output.counts, start);
      ranking.add(output, start);
      start.number += output.length;
    }
  } catch (thrown) {
    if (!(thrown instanceof ExportError)) throw thrown;
    error = thrown.message;
  }
  ranking.finish();
  const { lineCounter } = ranking;
  const view = await ranking.view(error !== undefined);
  const report = await reportOf(view, {
    algorithm: 'structural',
    source: [],
    stepMs: STEP_MS,
    lines: lineCounter.lines(),
  });
  const byName = Object.fromEntries(report.operations.map((row) => [row.names[0], row]));
  const firstLines = Object.fromEntries(
    lineCounter.counts().map(({ cause, first }) => [cause || 'signed', first.number]),
  );
  return { ...report, byName, firstLines, error };
}

export async function annotate(log: string | Buffer, chunkBytes = 512 * 1024): Promise<Buffer> {
  const reader = new BlockReader({ ...OPTIONS, skipsOutcome: true });
  const learned = new LearnedQueries(OPTIONS);
  const pieces: Uint8Array[] = [];
  for await (const block of blocks(log, chunkBytes, true)) {
    if (block.kind === 'copy') pieces.push(block.bytes);
    if (block.kind !== 'read') continue;
    const output = annotateBlock(reader, { ...block, buffer: block.bytes.buffer as ArrayBuffer });
    pieces.push(completeBlock(output, { file: 0, number: 0 }, learned, new LineCounter()));
  }
  return Buffer.concat(pieces);
}

export function withoutAddedKeys(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('latin1').replace(/,"graphql_signature(?:_error)?":"[\w,-]+"/g, ''), 'latin1');
}

/** Writes a record as a row of CloudWatch Logs Insights, whose values are all strings. */
export function cells(record: object): object[] {
  return Object.entries(record).map(([field, value]) => ({
    field,
    value: typeof value === 'string' ? value : JSON.stringify(value),
  }));
}

// Cuts an open log into blocks of whole lines, which is what the threads read.

import { Char } from '../../normalizer/index.js';
import { joinForTransfer } from '../../util/buffers.js';
import type { Chunks } from './chunks.js';
import { ExportError, type Format } from './format.js';
import { lineEnd, MAX_RECORD_BYTES, type Numbering, wholeLinesEnd } from './lines.js';
import type { OpenLog } from './log-files.js';

const BLOCK_BYTES = 512 * 1024;
const LINE_END = Buffer.from('\n');

/** Its bytes share their `ArrayBuffer` with nothing else, so it can be transferred to a worker. */
export type Block =
  | { readonly kind: 'read'; readonly bytes: Buffer; readonly numbering: Numbering }
  /** Bytes that no thread reads, and that `annotate` copies. */
  | { readonly kind: 'copy'; readonly bytes: Buffer }
  /** Stands for one line or record that is too long to read. */
  | { readonly kind: 'overlong'; readonly numbering: Numbering };

interface Splitter {
  write(chunk: Buffer): unknown;
  end(): unknown;
}

/** Gathers an export's records into blocks, one record a line. */
class RecordBlocks {
  private readonly blocks: Block[] = [];
  private parts: Buffer[] = [];
  private size = 0;

  constructor(private readonly numbering: Numbering) {}

  readonly add = (record: Buffer | undefined): void => {
    if (record) this.parts.push(record, LINE_END);
    this.size += record?.length ?? 0;
    if (!record || this.size >= BLOCK_BYTES) this.flush();
    if (!record) this.blocks.push({ kind: 'overlong', numbering: this.numbering });
  };

  take(): Block[] {
    this.flush();
    return this.blocks.splice(0);
  }

  private flush(): void {
    if (this.parts.length > 0)
      this.blocks.push({ kind: 'read', bytes: joinForTransfer(this.parts), numbering: this.numbering });
    [this.parts, this.size] = [[], 0];
  }
}

/** The parsers are loaded only for a file that needs one. */
async function splitterFor(format: Format, records: RecordBlocks): Promise<Splitter> {
  if (format.kind !== 'csv') return new (await import('./json-export.js')).JsonExportSplitter(records.add);
  return new (await import('./csv-export.js')).CsvExportSplitter(format.delimiter, records.add);
}

async function* exportBlocks(chunks: Chunks, format: Format, numbering: Numbering): AsyncIterable<Block> {
  const records = new RecordBlocks(numbering);
  const splitter = await splitterFor(format, records);
  let skipped = format.kind === 'csv' ? format.headerStart : 0;
  let failure: unknown;
  try {
    for await (const chunk of chunks) {
      await splitter.write(chunk.subarray(skipped));
      skipped = Math.max(0, skipped - chunk.length);
      yield* records.take();
    }
  } catch (error) {
    failure = error;
  }
  try {
    // Ending passes on the records that are whole, also when the file could not be read to its end.
    if (!(failure instanceof ExportError)) await splitter.end();
  } catch (error) {
    failure ??= error;
  }
  yield* records.take();
  if (failure) throw failure;
}

/** A line that is too long for one record may be a whole export, whose records can still be read. */
async function* longLineBlocks(pieces: Chunks, isCopied: boolean): AsyncIterable<Block> {
  try {
    let isEmpty = true;
    for await (const block of isCopied ? [] : exportBlocks(keptOpen(pieces), { kind: 'lines' }, 'none')) {
      isEmpty = false;
      yield block;
    }
    if (isEmpty) yield { kind: 'overlong', numbering: 'none' };
  } catch (error) {
    if (!(error instanceof ExportError)) throw error;
    yield { kind: 'overlong', numbering: 'none' };
  }
  for await (const piece of pieces) if (isCopied) yield { kind: 'copy', bytes: joinForTransfer([piece]) };
}

/** Leaving a loop over the result does not end the stream. */
function keptOpen(chunks: Chunks): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
}

/** Yields lines as soon as they arrive, so that a growing log can be piped in. */
async function* lineBlocks(source: Chunks, isCopied: boolean): AsyncIterable<Block> {
  const chunks = keptOpen(source);
  let held: Buffer[] = [];
  const read = (bytes: Buffer): Block => ({ kind: 'read', bytes: joinForTransfer([bytes]), numbering: 'lines' });
  async function* restOfLine(): Chunks {
    yield* held.splice(0);
    for await (const chunk of chunks) {
      const end = lineEnd(chunk, 0, chunk.includes(Char.Return));
      yield chunk.subarray(0, end);
      if (end === chunk.length) continue;
      held = [chunk.subarray(end)];
      return;
    }
  }
  try {
    for await (const chunk of chunks) {
      held.push(chunk);
      if (chunk.includes(Char.LineFeed) || chunk.includes(Char.Return)) {
        const bytes = held.length > 1 ? Buffer.concat(held) : chunk;
        const end = wholeLinesEnd(bytes);
        held = [bytes.subarray(end)];
        if (end > 0) yield read(bytes.subarray(0, end));
      }
      if (held.reduce((sum, { length }) => sum + length, 0) <= MAX_RECORD_BYTES) continue;
      // The parts of a split line are not held back without limit.
      const bytes = Buffer.concat(held);
      const end = Math.max(bytes.lastIndexOf(Char.LineFeed), bytes.lastIndexOf(Char.Return)) + 1;
      held = [bytes.subarray(end)];
      if (end > 0) yield read(bytes.subarray(0, end));
      if (bytes.length - end > MAX_RECORD_BYTES) yield* longLineBlocks(restOfLine(), isCopied);
    }
  } catch (error) {
    // Damage may follow a whole last line, but a line that it has cut is dropped.
    if (Buffer.concat(held).toString('latin1').trimEnd().endsWith('}')) yield read(Buffer.concat(held));
    throw error;
  }
  if (held.some(({ length }) => length > 0)) yield read(Buffer.concat(held));
}

/** With `isCopied`, every byte is in some block, and the log must be one that can be read line by line. */
export async function* blocksOf({ padding, format, chunks }: OpenLog, isCopied: boolean): AsyncIterable<Block> {
  for (let left = isCopied ? padding : 0; left > 0; left -= BLOCK_BYTES) {
    yield { kind: 'copy', bytes: Buffer.alloc(Math.min(left, BLOCK_BYTES)) };
  }
  const isByLine = format.kind === 'lines' || isCopied;
  yield* isByLine ? lineBlocks(chunks, isCopied) : exportBlocks(chunks, format, 'records');
}

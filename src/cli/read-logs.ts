// What `annotate` and `digest` share: logs go to threads in blocks, and the outputs come back in order.

import { stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { Problem } from '../core/request/problem.js';
import {
  type Block,
  blocksOf,
  ExportError,
  type LineCounter,
  type OpenLog,
  openLog,
  type Position,
  type RecordOptions,
  type SigningOptions,
} from '../logs/index.js';
import { Char } from '../normalizer/index.js';
import { ManifestIndex } from '../persisted/manifest-index.js';
import { listManifests, loadManifests } from '../persisted/manifests.js';
import { FileError, toFileError } from '../util/files.js';
import { limitHeapGrowth } from '../util/heap.js';
import { WorkerThread } from '../util/worker-thread.js';
import type { BlockInput, BlockOutput, LogOptions } from './block-reader.js';
import type { Option, ParsedArgs } from './command.js';
import { type InputSummary, printSummary } from './log-summary.js';
import { fail, InputError, Progress, warn } from './terminal.js';

const THREAD_BYTES = 60e6;
/** More would pass 400 MB. A large manifest takes the memory of some of them. */
const MAX_THREADS = 4;
const BLOCKS_PER_THREAD = 4;
const YOUNG_GENERATION_MB = 12;
const HEAP_GROWTH_PERCENT = 30;
/** A larger block has a long line, which can take 100 MB to sign. So only one thread gets those. */
const LARGE_BLOCK_BYTES = 1024 * 1024;
/** A short line with an id stands for a long document, so with a manifest the blocks are smaller. */
const PERSISTED_BLOCK_BYTES = 64 * 1024;
const CACHE_BYTES = 32 * 1024 * 1024;

export const LOG_OPTIONS: Record<string, Option> = {
  field: { value: 'KEY', purpose: 'the key of the request, such as req.body (default: detected)' },
  persisted: { value: 'PATH', purpose: 'a persisted-query manifest, or a folder of them' },
  threads: { value: 'N', purpose: `worker threads (default: one for each core, up to ${MAX_THREADS})` },
  'allow-empty': { purpose: 'exit with 0 even if nothing could be signed' },
};

export interface Consumer<Output> {
  /** The worker that reads the blocks of lines. */
  readonly worker: URL;
  /** These go to the worker, together with the `LogOptions`. */
  readonly options?: RecordOptions;
  readonly showsProgress: boolean;
  readonly lineCounter: LineCounter;
  /** Called for each block in order. Its numbers begin after `start`. */
  take(output: Output, start: Position): unknown;
  /** Called for the bytes that no thread reads. A consumer that has this gets every byte of its input. */
  copy?(bytes: Uint8Array): unknown;
  /** Called before a file is read. It may refuse the file by throwing `ExportError`. */
  check?(log: OpenLog): void;
  /** Called after the last block, and before the summary is printed. */
  finish?(): void;
}

export function signingOptionsOf({ algorithm, schema }: ParsedArgs, threadCount = 1): SigningOptions {
  return { algorithm, schema, cacheBytes: Math.floor(CACHE_BYTES / threadCount) };
}

/** Prints the summary at the end, and throws if nothing was signed and that is not allowed. */
export async function readLogs<Output extends BlockOutput>(
  args: ParsedArgs,
  consumer: Consumer<Output>,
): Promise<InputSummary> {
  limitHeapGrowth(HEAP_GROWTH_PERCENT);
  const manifests = await readManifests(args.text('persisted'));
  const affordable = Math.max(1, MAX_THREADS - Math.round(manifests.bytes / THREAD_BYTES));
  const threadCount = args.count('threads') ?? Math.min(availableParallelism(), affordable);
  const workerData: LogOptions = {
    ...signingOptionsOf(args, threadCount),
    ...consumer.options,
    paths: { ...consumer.options?.paths, request: args.text('field') },
    manifests: manifests.data,
  };
  const options = { file: consumer.worker, workerData, youngGenerationMb: YOUNG_GENERATION_MB };
  const threads = Array.from({ length: threadCount }, () => new WorkerThread<BlockInput, Output>(options));
  const progress = new Progress(await totalBytes(args.paths), consumer.showsProgress && process.stderr.isTTY);
  const readBytes = args.has('persisted') ? PERSISTED_BLOCK_BYTES : undefined;
  const reading = new Reading(consumer, threads);
  try {
    for (const [index, file] of args.paths.entries()) {
      await reading.readFile(index, file, () =>
        openLog(file, args.text('field'), (count) => progress.add(count), readBytes),
      );
    }
    await reading.finish();
  } finally {
    await Promise.all(threads.map((thread) => thread.close()));
    progress.end();
  }
  consumer.finish?.();
  printSummary(consumer.lineCounter, args, reading);
  return reading;
}

class Reading<Output extends BlockOutput> implements InputSummary {
  readonly exports = new Set<number>();
  hasFailedInput = false;
  private readonly steps: Promise<unknown>[] = [];
  private endsInLine = false;

  constructor(
    private readonly consumer: Consumer<Output>,
    private readonly threads: WorkerThread<BlockInput, Output>[],
  ) {}

  /** A file that cannot be read fails alone. Only the death of a thread is thrown. */
  async readFile(index: number, file: string, open: () => Promise<OpenLog>): Promise<void> {
    const { consumer } = this;
    const position = { file: index, number: 0 };
    let log: OpenLog | undefined;
    if (this.endsInLine) await this.inOrder(() => consumer.copy?.(Buffer.from('\n')));
    this.endsInLine = false;
    try {
      log = await open();
      consumer.check?.(log);
      for await (const block of blocksOf(log, consumer.copy !== undefined)) await this.send(block, position);
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.hasFailedInput = true;
      fail(explainLogError(file, error).message);
    } finally {
      log?.close();
    }
  }

  async finish(): Promise<void> {
    await this.steps.at(-1);
  }

  private send(block: Block, position: { file: number; number: number }): Promise<void> {
    const { consumer } = this;
    if (block.kind === 'overlong') {
      return this.inOrder(() => {
        consumer.lineCounter.add('passedOver', 'LineTooLong', position.number + 1, position.file);
        if (block.numbering === 'records') position.number++;
      });
    }
    const { bytes } = block;
    if (bytes.length > 0) this.endsInLine = bytes.at(-1) !== Char.LineFeed && bytes.at(-1) !== Char.Return;
    if (block.kind === 'copy') return this.inOrder(() => consumer.copy?.(bytes));
    if (block.numbering === 'records') this.exports.add(position.file);
    const [leastBusy] = this.threads.toSorted((a, b) => a.pendingCalls - b.pendingCalls);
    const thread = bytes.length > LARGE_BLOCK_BYTES ? this.threads[0] : leastBusy;
    const buffer = bytes.buffer as ArrayBuffer;
    const reply = thread.call({ buffer, numbering: block.numbering }, [buffer]).catch(explainDeath);
    return this.inOrder(async () => {
      const output = await reply;
      if (output instanceof InputError) throw output;
      consumer.lineCounter.addBlock(output.counts, position);
      await consumer.take(output, { ...position });
      position.number += output.length;
    });
  }

  /** Runs a step after all those before it, and waits if too many are pending. */
  private async inOrder(step: () => unknown): Promise<void> {
    const done = (this.steps.at(-1) ?? Promise.resolve()).then(step);
    // A failure reaches every later step too. It is reported once, by whichever of them is awaited first.
    done.catch(() => {});
    if (this.steps.push(done) > BLOCKS_PER_THREAD * this.threads.length) await this.steps.shift();
  }
}

/** The error's own message is left out, because it could quote the log. */
function explainDeath({ code, name }: NodeJS.ErrnoException): InputError {
  const cause = code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'ran out of memory' : `died (${code ?? name})`;
  return new InputError(
    `A thread ${cause}, so the logs were not read to their end. Try fewer --threads, or more memory.`,
  );
}

export function explainLogError(file: string, error: unknown): FileError {
  if (error instanceof Problem) return new FileError(file, error.detail);
  if (error instanceof ExportError) return new FileError(file, error.message);
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return new FileError(file, 'It is a folder. Name the logs in it.');
  return code.startsWith('Z_')
    ? new FileError(file, 'Its gzip is cut or damaged. What came before was read.')
    : toFileError(file, error);
}

async function totalBytes(paths: string[]): Promise<number | undefined> {
  const sizes = await Promise.all(
    paths.map((path) =>
      stat(path).then(
        ({ size }) => size,
        () => 0,
      ),
    ),
  );
  return paths.includes('-') ? undefined : sizes.reduce((sum, size) => sum + size, 0);
}

async function readManifests(path: string | undefined): Promise<ManifestIndex> {
  const files = path === undefined ? [] : [...(await listManifests(path)).keys()];
  const manifests = [...(await loadManifests(files))].map(([file, manifest]) => {
    if (manifest instanceof FileError) throw manifest;
    for (const { position, cause } of manifest.broken) warn(`${file}: skipped entry ${position}: ${cause}.`);
    return manifest;
  });
  const index = await ManifestIndex.of(manifests);
  if (path !== undefined && index.size === 0) warn(`${path}: It has no persisted document.`);
  return index;
}

// What `annotate` and `digest` share: logs go to threads in blocks, and the outputs come back in order.

import { stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { RequestFinder } from '../logs/line-finder.js';
import { type LogOptions, MAX_LINE_BYTES, noLines } from '../logs/line-reader.js';
import { Char } from '../normalizer/index.js';
import type { LineCounts } from '../operations/report.js';
import { listManifests, loadManifests } from '../persisted/manifests.js';
import type { PackedManifest } from '../persisted/manifests.worker.js';
import { Problem } from '../request/problem.js';
import { FileError, toFileError } from '../util/files.js';
import { counted } from '../util/format.js';
import { restrainHeapGrowth } from '../util/heap.js';
import { WorkerThread } from '../util/worker-thread.js';
import type { Option, ParsedArgs } from './command.js';
import { readBlocks } from './log-files.js';
import { fail, InputError, Progress, warn } from './terminal.js';

/** Each takes about 60 MB, and more would pass 400 MB. */
const MAX_THREADS = 4;
const BLOCKS_PER_THREAD = 4;
const YOUNG_GENERATION_MB = 12;
/** A larger block has a long line, which can take 100 MB to sign. So only one thread gets those. */
const LARGE_BLOCK_BYTES = 1024 * 1024;
const CACHE_BYTES = 32 * 1024 * 1024;

export const LOG_OPTIONS: Record<string, Option> = {
  field: { value: 'PATH', purpose: 'where a line has its request, such as req.body; found by itself unless given' },
  persisted: { value: 'PATH', purpose: 'a persisted-query manifest, or a folder of them' },
  threads: { value: 'N', purpose: `one for each core, up to ${MAX_THREADS}, unless given` },
};

export interface Consumer<Output> {
  /** The worker that reads the blocks of lines. */
  readonly worker: string;
  /** For the worker, beside the `LogOptions`. */
  readonly options?: object;
  readonly showsProgress: boolean;
  take(output: Output): unknown;
  /** For bytes that no thread reads. */
  pass?(bytes: Uint8Array): unknown;
}

export async function readLogs<Output extends { counts: LineCounts }>(
  args: ParsedArgs,
  consumer: Consumer<Output>,
): Promise<LineCounts> {
  restrainHeapGrowth();
  const threadCount = args.count('threads') ?? Math.min(availableParallelism(), MAX_THREADS);
  const options: LogOptions = {
    algorithm: args.algorithm,
    schema: args.schema,
    field: args.text('field'),
    manifests: await readManifests(args.text('persisted')),
    cacheBytes: Math.floor(CACHE_BYTES / threadCount),
  };
  const threads = Array.from(
    { length: threadCount },
    () =>
      new WorkerThread<ArrayBuffer, Output>({
        name: consumer.worker,
        workerData: { ...options, ...consumer.options },
        youngGenerationMb: YOUNG_GENERATION_MB,
      }),
  );
  const progress = new Progress(await totalBytes(args.paths), consumer.showsProgress && process.stderr.isTTY);
  const total = noLines();
  const steps: Promise<unknown>[] = [];
  /** Runs after all the steps before it, and waits if too many are pending. */
  const inOrder = async (step: () => unknown): Promise<void> => {
    steps.push((steps.at(-1) ?? Promise.resolve()).then(step));
    if (steps.length > BLOCKS_PER_THREAD * threadCount) await steps.shift();
  };
  const take = (output: Output): unknown => {
    for (const key of Object.keys(total) as (keyof LineCounts)[]) total[key] += output.counts[key];
    return consumer.take(output);
  };

  let endsInLine = false;
  for (const file of args.paths) {
    if (endsInLine) await inOrder(() => consumer.pass?.(Buffer.from('\n')));
    endsInLine = false;
    try {
      for await (const { bytes, kind } of readBlocks(file, (count) => progress.add(count))) {
        endsInLine = bytes.at(-1) !== Char.LineFeed && bytes.at(-1) !== Char.Return;
        if (kind === 'overlong') for (const key of ['passedOver', 'overlong'] as const) total[key]++;
        const output = kind === 'lines' ? sendBlock(threads, bytes) : undefined;
        await inOrder(() => (output ? output.then(take) : consumer.pass?.(bytes)));
      }
    } catch (error) {
      fail(explainLogError(file, error).message);
    }
  }
  await steps.at(-1);
  await Promise.all(threads.map((thread) => thread.close()));
  progress.end();
  return total;
}

/** Throws if no line held a request, unless that is allowed. */
export function printCounts({ signed, failed, passedOver, overlong }: LineCounts, args: ParsedArgs): void {
  const tooLong = overlong > 0 ? ` (${overlong} longer than ${MAX_LINE_BYTES} bytes)` : '';
  warn(`${counted(signed, 'line')} signed, ${failed} failed, ${passedOver} passed over${tooLong}.`);
  if (signed + failed > 0 || args.has('allow-empty')) return;
  const { requestPaths } = new RequestFinder(args.text('field'), () => false);
  throw new InputError(
    `No line held a GraphQL request. Each line must be one JSON object; looked at ${requestPaths.join(', ')}. Name the place with --field.`,
  );
}

function explainLogError(file: string, error: unknown): FileError {
  if (error instanceof Problem) return new FileError(file, error.detail);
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

async function readManifests(path: string | undefined): Promise<PackedManifest[]> {
  const files = path === undefined ? [] : [...(await listManifests(path)).keys()];
  return [...(await loadManifests(files))].map(([file, manifest]) => {
    if (manifest instanceof FileError) throw manifest;
    for (const { position, cause } of manifest.broken) warn(`${file}: skipped entry ${position}: ${cause}.`);
    return manifest;
  });
}

/** Sends a block to the least busy thread. The bytes are moved, not copied. */
function sendBlock<Output>(threads: WorkerThread<ArrayBuffer, Output>[], block: Buffer): Promise<Output> {
  const [leastBusy] = threads.toSorted((a, b) => a.pendingCalls - b.pendingCalls);
  const buffer = block.buffer as ArrayBuffer;
  return (block.length > LARGE_BLOCK_BYTES ? threads[0] : leastBusy).call(buffer, [buffer]);
}

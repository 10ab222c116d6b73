// What `annotate` and `digest` share: logs go to threads in blocks, and the outputs come back in order.

import { readFile, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { type LineCounts, type LogOptions, noLines } from '../logs/line-reader.js';
import { Places } from '../logs/request-finder.js';
import { Char } from '../normalizer/index.js';
import { ManifestError, readManifest } from '../persisted/manifest-format.js';
import { isManifestName } from '../persisted/manifests.js';
import { Problem } from '../request/problem.js';
import { MAX_LINE_BYTES } from '../signing/signer.js';
import { explainFileError, FileError } from '../util/file-errors.js';
import { listFiles } from '../util/files.js';
import { counted } from '../util/format.js';
import { restrainHeapGrowth } from '../util/heap.js';
import type { Given, Option } from './command.js';
import { readBlocks } from './log-files.js';
import { fail, InputError, Progress, tell } from './terminal.js';
import { Threads } from './worker-pool.js';

/** Each takes about 60 MB, and more would pass 400 MB. */
const MOST_THREADS = 4;
const BLOCKS_PER_THREAD = 4;
const CACHE_BYTES = 32 * 1024 * 1024;

export const LOG_OPTIONS: Record<string, Option> = {
  field: { value: 'PATH', purpose: 'where a line has its request, such as req.body; found by itself unless given' },
  persisted: { value: 'PATH', purpose: 'a persisted-query manifest, or a folder of them' },
  threads: { value: 'N', purpose: `one for each core, up to ${MOST_THREADS}, unless given` },
};

export interface Consumer<Output> {
  readonly program: URL;
  /** For the program, beside the `LogOptions`. */
  readonly options?: object;
  readonly showsProgress: boolean;
  take(output: Output): unknown;
  /** For bytes that no thread reads. */
  pass?(bytes: Uint8Array): unknown;
}

export async function readLogs<Output extends { counts: LineCounts }>(
  given: Given,
  consumer: Consumer<Output>,
): Promise<LineCounts> {
  restrainHeapGrowth();
  const threadCount = given.count('threads') ?? Math.min(availableParallelism(), MOST_THREADS);
  const options: LogOptions = {
    algorithm: given.algorithm,
    schema: given.schema,
    field: given.text('field'),
    documents: await readPersisted(given.text('persisted')),
    cacheBytes: Math.floor(CACHE_BYTES / threadCount),
  };
  const threads = new Threads<Output>(consumer.program, { ...options, ...consumer.options }, threadCount);
  const progress = new Progress(await totalBytes(given.paths), consumer.showsProgress && process.stderr.isTTY);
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
  for (const file of given.paths) {
    if (endsInLine) await inOrder(() => consumer.pass?.(Buffer.from('\n')));
    endsInLine = false;
    try {
      for await (const { bytes, kind } of readBlocks(file, (count) => progress.add(count))) {
        endsInLine = bytes.at(-1) !== Char.LineFeed && bytes.at(-1) !== Char.Return;
        if (kind === 'overlong') for (const key of ['passedOver', 'overlong'] as const) total[key]++;
        const output = kind === 'lines' ? threads.run(bytes) : undefined;
        await inOrder(() => (output ? output.then(take) : consumer.pass?.(bytes)));
      }
    } catch (error) {
      fail(explainLogError(file, error).message);
    }
  }
  await steps.at(-1);
  await threads.close();
  progress.end();
  return total;
}

/** Throws if no line held a request, unless that is allowed. */
export function tellCounts({ signed, failed, passedOver, overlong }: LineCounts, given: Given): void {
  const tooLong = overlong > 0 ? ` (${overlong} longer than ${MAX_LINE_BYTES} bytes)` : '';
  tell(`${counted(signed, 'line')} signed, ${failed} failed, ${passedOver} passed over${tooLong}.`);
  if (signed + failed > 0 || given.has('allow-empty')) return;
  const { places } = new Places(given.text('field'), () => false);
  throw new InputError(
    `No line held a GraphQL request. Each line must be one JSON object; looked at ${places.join(', ')}. Name the place with --field.`,
  );
}

function explainLogError(file: string, error: unknown): FileError {
  if (error instanceof Problem) return new FileError(file, error.detail);
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return new FileError(file, 'It is a folder. Name the logs in it.');
  return code.startsWith('Z_')
    ? new FileError(file, 'Its gzip is cut or damaged. What came before was read.')
    : explainFileError(file, error);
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

async function readPersisted(path: string | undefined): Promise<Map<string, string> | undefined> {
  if (path === undefined) return undefined;
  const documents = new Map<string, string>();
  for (const file of (await listFiles(path, isManifestName)).keys()) {
    try {
      const { entries, broken } = readManifest(await readFile(file));
      for (const { id, document } of entries) documents.set(id, document);
      for (const { position, cause } of broken) tell(`${file}: skipped entry ${position}: ${cause}.`);
    } catch (error) {
      throw error instanceof ManifestError ? new FileError(file, error.message) : explainFileError(file, error);
    }
  }
  return documents;
}

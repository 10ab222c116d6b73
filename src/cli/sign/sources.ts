// Reads the files that are passed to `sign`, and splits them into operations and fragments.

import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Outline, outline, SignatureError } from '../../normalizer/index.js';
import { ManifestError, readManifest } from '../../persisted/manifest-format.js';
import { decodeText } from '../../request/decode.js';
import { NOT_UTF_8, Problem } from '../../request/problem.js';
import { listFiles, toFileError } from '../../util/files.js';
import { fail } from '../terminal.js';

const EXTENSIONS = ['.graphql', '.gql', '.json'];
const JSON_START = /^\s*(?:\[|\{\s*")/;
const EXECUTABLE_DEFINITION = /^(?:query|mutation|subscription|fragment) \w+[^\n]*[({]\s*$/m;

export interface SourceFile extends Outline {
  readonly file: string;
  /** The persisted id, if this is an entry of a manifest. Such an entry shares no fragments with other files. */
  readonly id?: string;
}

/** Reads files and folders. A file that fails is reported, and the others are still read. */
export async function readSources(paths: string[], lenient: boolean): Promise<SourceFile[]> {
  const sources: SourceFile[][] = [];
  const seen = new Set<string>();
  const isWanted = (name: string): boolean => EXTENSIONS.includes(extname(name).toLowerCase());
  for (const path of paths) {
    const files =
      path === '-'
        ? [path]
        : await listFiles(path, isWanted).then(
            (versions) => versions.keys(),
            (error) => reportFailure(path, error),
          );
    for (const file of files) {
      if (seen.has(file)) continue;
      seen.add(file);
      sources.push(await readSource(file, file !== path, lenient).catch((error) => reportFailure(file, error)));
    }
  }
  return sources.flat();
}

function reportFailure(file: string, error: unknown): never[] {
  if (error instanceof SignatureError) {
    const [location] = error.locations ?? [];
    fail(
      `${file}${location ? `:${location.line}:${location.column}` : ''}: ${error.message.replace('set "lenient"', 'give --lenient')}`,
    );
  } else if (error instanceof ManifestError || error instanceof Problem) {
    fail(`${file}: ${error instanceof Problem ? error.detail : error.message}`);
  } else {
    fail(toFileError(file, error).message);
  }
  return [];
}

async function readSource(file: string, isInFolder: boolean, lenient: boolean): Promise<SourceFile[]> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
  const text = decodeText(bytes, 'utf-8');
  if (JSON_START.test(text) || extname(file).toLowerCase() === '.json') return manifestSources(file, bytes, isInFolder);
  try {
    return [{ file, ...outline(text, lenient) }];
  } catch (error) {
    if (!(error instanceof SignatureError)) throw error;
    if (error.code === 'NotExecutable' && isInFolder && !EXECUTABLE_DEFINITION.test(text)) return [];
    if (!text.includes('\uFFFD') || error.message.includes('UTF-8')) throw error;
    throw new SignatureError(error.code, `${error.message} ${NOT_UTF_8.replace('body', 'file')}`, error);
  }
}

/** A folder may hold all kinds of JSON, so a file found in a folder is skipped unless it is clearly a manifest. */
function manifestSources(file: string, bytes: Buffer, isInFolder: boolean): SourceFile[] {
  try {
    const { entries, broken } = readManifest(bytes, file);
    if (isInFolder && broken.length >= entries.length) return [];
    for (const { position, cause } of broken) fail(`${file}: entry ${position} is broken: ${cause}.`);
    return entries.map(({ writtenId, document }) => ({ file, id: writtenId, ...outline(document, true) }));
  } catch (error) {
    if (isInFolder && error instanceof ManifestError) return [];
    throw error;
  }
}

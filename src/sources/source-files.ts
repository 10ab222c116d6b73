// Lists the files below the paths that were given, each once, and reads their text.

import { closeSync, existsSync, openSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { extname, relative, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { decodeFile } from '../core/request/decode.js';
import { FileError, listFiles, toFileError } from '../util/files.js';

export type Language = 'graphql' | 'json' | 'code' | 'data';

export const MAX_FILE_MIB = 64;
/** A syntax tree takes over a hundred times the memory of its code. */
export const MAX_CODE_MIB = 2;

export class TooLargeError extends FileError {
  constructor(file: string, maxMib: number) {
    super(file, `It is larger than ${maxMib} MiB, so it is not read.`);
  }
}

const EXTENSIONS: Record<Language, string> = {
  graphql: 'graphql gql',
  json: 'json',
  code: 'js jsx mjs cjs ts tsx mts cts vue svelte',
  // Prose and recorded data quote operations that no client sends from there.
  data: 'adoc css csv diff har jsonl lock log map markdown md ndjson patch rst snap svg tsv txt',
};

const LANGUAGES = new Map(
  Object.entries(EXTENSIONS).flatMap(([language, list]) =>
    list.split(' ').map((extension) => [`.${extension}`, language as Language]),
  ),
);

/** Gives undefined for a language that is not read. Its files are only searched for signs of operations. */
export function languageOf(name: string): Language | undefined {
  return LANGUAGES.get(extname(name).toLowerCase());
}

export interface SourceFile {
  /** The path as it is shown, or `-` for standard input. */
  readonly name: string;
  /** The same for every spelling of the path. */
  readonly realPath: string;
  /** Whether it was given by its own name, and not only found in a folder or imported. */
  isNamed: boolean;
  /** False if it lies outside the given paths, and is read only because another file imports it. */
  readonly isListed: boolean;
}

export class SourceFiles {
  /** In the order of the paths. A file that could not be listed has its error in its place. */
  readonly listed: (SourceFile | FileError)[] = [];
  /** The files below each of the given paths. */
  readonly byPath = new Map<string, SourceFile[]>();
  private readonly byRealPath = new Map<string, SourceFile>();
  private input: Buffer | undefined;

  static async list(paths: string[]): Promise<SourceFiles> {
    const files = new SourceFiles();
    for (const path of new Set(paths)) await files.add(path);
    return files;
  }

  /** The file that an import leads to. */
  at(path: string): SourceFile {
    const realPath = realPathOf(path);
    const file = this.byRealPath.get(realPath) ?? {
      name: relative('', path),
      realPath,
      isNamed: false,
      isListed: false,
    };
    this.byRealPath.set(realPath, file);
    return file;
  }

  /** Throws `FileError`. */
  read({ name }: SourceFile): { bytes: Buffer; text: string } {
    try {
      const input = name === '-' ? this.input : undefined;
      if ((input?.length ?? statSync(name).size) > MAX_FILE_MIB * 2 ** 20) throw new TooLargeError(name, MAX_FILE_MIB);
      const bytes = input ?? readFileSync(name);
      return { bytes, text: decodeFile(name, bytes) };
    } catch (error) {
      throw toFileError(name, error);
    }
  }

  private async add(path: string): Promise<void> {
    if (path === '-') this.input = await buffer(process.stdin);
    const names = path === '-' ? [path] : await this.namesBelow(path);
    const files = names.map((name) => {
      const realPath = realPathOf(name);
      const known = this.byRealPath.get(realPath);
      const file = known ?? { name, realPath, isNamed: false, isListed: true };
      if (!known) this.listed.push(file);
      this.byRealPath.set(realPath, file);
      file.isNamed ||= name === path;
      return file;
    });
    this.byPath.set(path, files);
  }

  private async namesBelow(path: string): Promise<string[]> {
    const isExpected = (name: string): boolean => name === path || languageOf(name) !== undefined;
    const onError = (error: FileError): void => {
      // Build tools leave broken links behind.
      if (isExpected(error.file) || existsSync(error.file)) this.listed.push(error);
    };
    const found = await listFiles(path, (name) => languageOf(name) !== 'data', onError);
    return [...found.keys()].filter((name) => isExpected(name) || !isBinary(name));
  }
}

/** Text has no zero bytes, unless it is UTF-16. A file that cannot be opened is reported when it is read. */
function isBinary(path: string): boolean {
  const head = Buffer.alloc(4096, ' ');
  try {
    const descriptor = openSync(path, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    return false;
  }
  return head.includes(0) && ![0xfffe, 0xfeff].includes(head.readUInt16BE());
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    // Standard input and pipes have no real path.
    return resolve(path);
  }
}

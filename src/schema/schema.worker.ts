// The worker thread that reads a schema's files.

import { readFileSync } from 'node:fs';
import { decodeFile } from '../core/request/decode.js';
import type { SchemaData } from '../normalizer/index.js';
import { FileError, toFileError } from '../util/files.js';
import { handleCalls } from '../util/worker-thread.js';
import { compile } from './compile.js';
import { readSchemaModel, SchemaError, type SchemaSource, type SchemaText } from './read.js';

export interface SchemaFiles {
  /** The file or folder as the user named it. */
  readonly path: string;
  readonly files: string[];
}

export interface LoadedSchema {
  /** What signing needs. */
  readonly data: SchemaData;
  /** Questions about field usage need the whole schema, and read it from this. */
  readonly source: SchemaSource;
  /** What was assumed to read it, each with the first place where it was needed. */
  readonly assumptions: string[];
}

const MAX_ASSUMPTIONS = 20;

function readText(name: string): SchemaText {
  try {
    return { name, text: decodeFile(name, readFileSync(name)) };
  } catch (error) {
    throw toFileError(name, error);
  }
}

handleCalls(({ path, files }: SchemaFiles): LoadedSchema => {
  try {
    const source = { name: path, texts: files.map(readText) };
    const assumptions = new Map<string, string>();
    const types = readSchemaModel(
      source,
      (location, what) => assumptions.has(what) || assumptions.set(what, `${location}: ${what}`),
    );
    return { data: compile(types), source, assumptions: [...assumptions.values()].slice(0, MAX_ASSUMPTIONS) };
  } catch (error) {
    throw error instanceof SchemaError ? new FileError(error.location, error.message) : toFileError(path, error);
  }
});

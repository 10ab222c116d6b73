// The worker thread that reads a schema's files.

import { readFileSync } from 'node:fs';
import type { SchemaData } from '../normalizer/index.js';
import { decodeText } from '../request/decode.js';
import { FileError, toFileError } from '../util/files.js';
import { handleCalls } from '../util/worker-thread.js';
import { readSchema, SchemaError, type SchemaSource, type SchemaText } from './read.js';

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
}

function readText(name: string): SchemaText {
  try {
    return { name, text: decodeText(readFileSync(name), 'utf-8') };
  } catch (error) {
    throw toFileError(name, error);
  }
}

handleCalls(({ path, files }: SchemaFiles): LoadedSchema => {
  try {
    const texts = files.map(readText);
    return { data: readSchema(path, texts), source: { name: path, texts } };
  } catch (error) {
    throw error instanceof SchemaError ? new FileError(error.location, error.message) : toFileError(path, error);
  }
});

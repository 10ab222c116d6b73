import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { readSchema, type SchemaData, SchemaError } from '../normalizer/index.js';
import { decodeText } from '../request/decode.js';
import { explainFileError, FileError } from '../util/file-errors.js';
import { listFiles, type Versions } from '../util/files.js';

const EXTENSIONS = ['.graphql', '.graphqls', '.gql', '.sdl', '.json'];

/** In a folder, JSON counts only where there is no SDL. */
export async function listSchemaFiles(path: string): Promise<Versions> {
  const all = await listFiles(path, (name) => EXTENSIONS.includes(extname(name).toLowerCase()));
  const sdl = new Map([...all].filter(([file]) => extname(file).toLowerCase() !== '.json'));
  return sdl.size > 0 ? sdl : all;
}

/** It takes up to a second. Throws `FileError`. */
export function readSchemaFiles(path: string, files: string[]): SchemaData {
  const texts = files.map((name) => {
    try {
      return { name, text: decodeText(readFileSync(name), 'utf-8') };
    } catch (error) {
      throw explainFileError(name, error);
    }
  });
  try {
    return readSchema(path, texts);
  } catch (error) {
    throw error instanceof SchemaError ? new FileError(error.place, error.message) : error;
  }
}

// A thread's program: reads a schema.

import { parentPort, workerData } from 'node:worker_threads';
import type { SchemaData } from '../normalizer/index.js';
import { explainFileError } from '../util/file-errors.js';
import { readSchemaFiles } from './files.js';

export type Loaded = SchemaData | { readonly file: string; readonly reason: string };

function load(path: string, files: string[]): Loaded {
  try {
    return readSchemaFiles(path, files);
  } catch (error) {
    const { file, reason } = explainFileError(path, error);
    return { file, reason };
  }
}

parentPort?.postMessage(load(workerData.path, workerData.files));

import { existsSync } from 'node:fs';
import { ROOT } from './process.js';

/** The path of a program that `.ci/install` puts in `.tools/`. */
export function tool(path: string): string {
  const file = `${ROOT}.tools/${path}`;
  if (!existsSync(file)) throw new Error(`${file} is missing. Run .ci/install.`);
  return file;
}

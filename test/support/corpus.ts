import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

export interface CorpusLine {
  document: string;
  operationName?: string | null;
  structural: string;
  merged: string;
  crate: string;
  apolloEnhancedId: string;
  typed?: string;
}

export function readJsonLines<Line>(path: string | URL): Line[] {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter((line) => line.trim()).map((line) => JSON.parse(line));
}

/** The lines of each `.jsonl` file in a folder, by the file's name. */
export function readCorpus(folder: string): Map<string, CorpusLine[]> {
  const files = readdirSync(folder).filter((file) => file.endsWith('.jsonl'));
  if (files.length === 0) throw new Error(`There is no .jsonl file in ${folder}.`);
  return new Map(files.map((file) => [basename(file, '.jsonl'), readJsonLines<CorpusLine>(join(folder, file))]));
}

/** Returns the SDL for a corpus file, if the sibling folder `schemas` has one. */
export function readCorpusSchema(folder: string, name: string): string | undefined {
  const file = join(folder, '../schemas', `${name}.graphql`);
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}

// Runs the original implementation, Shopify's Rust crate, through the driver in load/crate.

import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';

/** The path is relative to the working folder, not to this file, because the benchmark is bundled. */
const FOLDER = resolve('load/crate');

export function buildCrate(): void {
  execFileSync('cargo', ['build', '--quiet', '--release'], { cwd: FOLDER, stdio: 'inherit' });
}

export function runCrate<Output>(
  command: 'texts' | 'time',
  operations: { document: string; operationName?: string | null }[],
): Output {
  const input = JSON.stringify(operations.map(({ document, operationName }) => [document, operationName || null]));
  return JSON.parse(
    execFileSync(`${FOLDER}/target/release/crate-driver`, [command], { input, maxBuffer: 2 ** 28 }).toString(),
  );
}

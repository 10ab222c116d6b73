import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';

/** A scratch folder for the surrounding suite. */
export function useFolder() {
  const path = mkdtempSync(join(tmpdir(), 'signature-'));
  afterAll(() => rmSync(path, { recursive: true }));
  /** Writes a file and returns its path. An object is written as JSON. */
  const write = (name: string, content: unknown) => {
    const file = join(path, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
    return file;
  };
  return { path, write };
}

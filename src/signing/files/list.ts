import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { explainFileError } from './errors.js';

/** By path, a stamp that changes when the file does. */
export type Versions = Map<string, string>;

/** The file itself, or those below the folder that `isWanted`. Hidden ones are a ConfigMap's own, or an editor's. */
export async function listFiles(path: string, isWanted: (name: string) => boolean): Promise<Versions> {
  const versions: Versions = new Map();
  const visited = new Set<string>();
  const visit = async (current: string, mayBeFile: boolean): Promise<void> => {
    const stats = await stat(current).catch((error) => {
      if (mayBeFile) throw explainFileError(current, error);
    });
    if (!stats) return;
    const { dev, ino, size, mtimeMs, ctimeMs } = stats;
    if (!stats.isDirectory()) {
      if (mayBeFile) versions.set(current, [ino, size, mtimeMs, ctimeMs].join());
    } else if (!visited.has(`${dev} ${ino}`)) {
      visited.add(`${dev} ${ino}`);
      const names = await readdir(current).catch((error) => Promise.reject(explainFileError(current, error)));
      for (const name of names.sort()) {
        if (!name.startsWith('.') && name !== 'node_modules') await visit(join(current, name), isWanted(name));
      }
    }
  };
  await visit(path, true);
  return versions;
}

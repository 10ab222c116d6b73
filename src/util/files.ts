import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { explainFileError } from './file-errors.js';

/** By path, a stamp that changes when the file does. */
export type Versions = Map<string, string>;

/** The file itself, or those below the folder that `isWanted`. Hidden ones are a ConfigMap's own, or an editor's. */
export async function listFiles(path: string, isWanted: (name: string) => boolean): Promise<Versions> {
  const versions: Versions = new Map();
  const visited = new Set<string>();
  const visit = async (current: string, mayBeFile: boolean): Promise<void> => {
    const stats = await stat(current, { bigint: true }).catch((error) => {
      if (mayBeFile) throw explainFileError(current, error);
    });
    if (!stats) return;
    const { ino, size, mtimeNs, ctimeNs } = stats;
    if (!stats.isDirectory()) {
      if (mayBeFile) versions.set(current, [ino, size, mtimeNs, ctimeNs].join());
      return;
    }
    const explain = (error: unknown): Promise<never> => Promise.reject(explainFileError(current, error));
    // Links can lead to a folder twice. Inode numbers would not tell, as some file systems repeat them or have none.
    const realPath = await realpath(current).catch(explain);
    if (visited.has(realPath)) return;
    visited.add(realPath);
    for (const name of (await readdir(current).catch(explain)).sort()) {
      if (!name.startsWith('.') && name !== 'node_modules') await visit(join(current, name), isWanted(name));
    }
  };
  await visit(path, true);
  return versions;
}

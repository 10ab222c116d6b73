import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** Why a file or folder cannot be used, in one line that names it. */
export class FileError extends Error {
  constructor(
    readonly file: string,
    readonly reason: string,
  ) {
    super(`${file}: ${reason}`);
  }
}

export function toFileError(file: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const { code, name } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = { ENOENT: 'There is no such file or folder.', EACCES: 'It may not be read.' };
  return new FileError(file, reasons[code ?? ''] ?? `It cannot be read (${code ?? name}).`);
}

/** For each path, a stamp that changes when the file does. */
export type FileVersions = Map<string, string>;

/**
 * Lists `path` itself if it is a file, or else the files below it whose name `isWanted`.
 * Hidden names are skipped, because editors and Kubernetes ConfigMaps keep their own copies under them.
 */
export async function listFiles(path: string, isWanted: (name: string) => boolean): Promise<FileVersions> {
  const versions: FileVersions = new Map();
  const visited = new Set<string>();
  const visit = async (current: string, isWantedFile: boolean): Promise<void> => {
    const fail = (error: unknown): Promise<never> => Promise.reject(toFileError(current, error));
    // A broken link matters only if it has the name of a wanted file.
    const stats = await stat(current, { bigint: true }).catch((error) => (isWantedFile ? fail(error) : undefined));
    if (!stats?.isDirectory()) {
      if (stats && isWantedFile) versions.set(current, [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join());
      return;
    }
    // Links can lead to a folder twice. Inode numbers would not tell, as some file systems repeat them or have none.
    const realPath = await realpath(current).catch(fail);
    if (visited.has(realPath)) return;
    visited.add(realPath);
    for (const name of (await readdir(current).catch(fail)).sort()) {
      if (!name.startsWith('.') && name !== 'node_modules') await visit(join(current, name), isWanted(name));
    }
  };
  await visit(path, true);
  return versions;
}

import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** Why a file or folder cannot be used, in one line that names it. */
export class FileError extends Error {
  /**
   * Whether another try could succeed with the same content, because it was reading that failed, as when the process
   * has too many open files.
   */
  readonly isTransient: boolean;

  constructor(
    readonly file: string,
    readonly reason: string,
    { isTransient = false } = {},
  ) {
    super(`${file}: ${reason}`);
    this.isTransient = isTransient;
  }
}

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  EACCES: 'It may not be read.',
};

/** Any error but a `FileError` is taken for a failure to read, and so is transient. */
export function toFileError(file: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const { code, name } = error as NodeJS.ErrnoException;
  const reason = READ_FAILURES[code ?? ''] ?? `It cannot be read (${code ?? name}).`;
  return new FileError(file, reason, { isTransient: true });
}

/** For each path, a stamp that changes when the file does. */
export type FileVersions = Map<string, string>;

/**
 * Lists `path` itself if it is a file, or else the files below it whose name `isWanted`.
 * Hidden names are skipped, because editors and Kubernetes ConfigMaps keep their own copies under them.
 * With `onError`, a file or folder that cannot be read is reported there, and the listing goes on.
 */
export async function listFiles(
  path: string,
  isWanted: (name: string) => boolean,
  onError?: (error: FileError) => void,
): Promise<FileVersions> {
  const versions: FileVersions = new Map();
  const visited = new Set<string>();
  const visit = async (current: string, isWantedFile: boolean): Promise<void> => {
    const fail = (error: unknown): undefined => {
      if (!onError) throw toFileError(current, error);
      onError(toFileError(current, error));
    };
    // A broken link matters only if it has the name of a wanted file.
    const stats = await stat(current, { bigint: true }).catch((error) => (isWantedFile ? fail(error) : undefined));
    if (!stats?.isDirectory()) {
      // Reading a pipe could wait for ever, so one is taken only if the caller named it.
      const isTaken = stats && isWantedFile && (stats.isFile() || current === path);
      if (isTaken) versions.set(current, [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join());
      return;
    }
    // Links can lead to a folder twice. Inode numbers would not tell, as some file systems repeat them or have none.
    const realPath = await realpath(current).catch(fail);
    if (realPath === undefined || visited.has(realPath)) return;
    visited.add(realPath);
    for (const name of (await readdir(current).catch(fail))?.sort() ?? []) {
      if (!name.startsWith('.') && name !== 'node_modules') await visit(join(current, name), isWanted(name));
    }
  };
  await visit(path, true);
  return versions;
}

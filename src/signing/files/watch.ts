import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

const POLL_MS = 500;

/** Why a file or folder cannot be used, in one line that names it. */
export class FileError extends Error {
  constructor(
    readonly file: string,
    readonly reason: string,
  ) {
    super(`${file}: ${reason}`);
  }
}

export function explainFileError(file: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const { code, name } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = { ENOENT: 'There is no such file or folder.', EACCES: 'It may not be read.' };
  return new FileError(file, reasons[code ?? ''] ?? `It cannot be read (${code ?? name}).`);
}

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

/** Polls, since the system's own watching misses a swap of links and does not work on many volumes. */
export class FileWatch {
  private seen = '';
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** After the start, `onError` is told once of each state that fails. */
  constructor(
    private readonly list: () => Promise<Versions>,
    private readonly load: (versions: Versions) => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Rejects if the first load fails. */
  async start(): Promise<void> {
    await this.check();
    this.schedule();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (this.isClosed) return;
    const poll = (): unknown =>
      this.check()
        .catch(this.onError)
        .finally(() => this.schedule());
    this.timer = setTimeout(poll, POLL_MS).unref();
  }

  private async check(): Promise<void> {
    const versions = await this.list().catch((error: Error) => error);
    const state = versions instanceof Error ? versions.message : JSON.stringify([...versions]);
    if (state === this.seen) return;
    this.seen = state;
    if (versions instanceof Error) throw versions;
    await this.load(versions);
  }
}

import { randomUUID } from 'node:crypto';
import { readFile, readlink, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const HEARTBEAT_MS = 500;
/** A lock that is not touched for this long has no living owner. */
const STALE_MS = 3000;
const WATCH_INTERVAL_MS = 100;

/**
 * Keeps a second process from using a file, also from another container or machine. Node has no `flock`, so the owner
 * writes a lock file and touches it all the time. A crash leaves that file behind, but nobody touches it any more.
 */
export class FileLock {
  /** Whether the process before this one left its lock behind, and so did not stop cleanly. */
  wasAbandoned = false;
  private content = '';
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly path: string) {}

  /** Resolves to false if a living process has the lock. */
  async acquire(): Promise<boolean> {
    // A process id means something only in its own namespace.
    const namespace = `${hostname()} ${await readlink('/proc/self/ns/pid').catch(() => '')}`;
    while (!(await this.create(`${namespace}\n${process.pid}\n${randomUUID()}\n`))) {
      const other = await this.read();
      const [otherNamespace, pid] = other?.split('\n') ?? [];
      const isDead = otherNamespace === namespace && !isRunning(Number(pid));
      if (!isDead && (await this.isTouched())) return false;
      if (other === undefined || other !== (await this.read())) continue;
      this.wasAbandoned = true;
      await rm(this.path, { force: true });
    }
    this.timer = setInterval(() => this.touch(), HEARTBEAT_MS).unref();
    // Two processes may have removed an abandoned lock at the same moment. The later one keeps it.
    if (this.wasAbandoned) await sleep(WATCH_INTERVAL_MS);
    return this.isHeld();
  }

  /** A process that was frozen for a while may have lost its lock to another. */
  async isHeld(): Promise<boolean> {
    const content = await this.read();
    // Somebody may have deleted the lock along with the file, to start afresh.
    return content === undefined ? this.create(this.content) : content === this.content;
  }

  /** With `leavesFile`, the next process takes this one for crashed. */
  async release(leavesFile: boolean): Promise<void> {
    clearInterval(this.timer);
    if (!leavesFile && (await this.read()) === this.content) await rm(this.path, { force: true });
  }

  private async create(content: string): Promise<boolean> {
    this.content = content;
    try {
      await writeFile(this.path, content, { flag: 'wx', mode: 0o600 });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
      if (!isDiskFull(error)) throw error;
      // A full disk may still have taken the empty file, which serves as well.
      this.content = (await this.read()) ?? '';
      return true;
    }
  }

  private read(): Promise<string | undefined> {
    return readFile(this.path, 'utf8').catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
  }

  private touch(): Promise<void> {
    return utimes(this.path, new Date(), new Date()).catch(() => {});
  }

  /** Compares the file's time only with itself, because the owner's clock may differ from ours. */
  private async isTouched(): Promise<boolean> {
    const touchedAt = async (): Promise<number | undefined> => (await stat(this.path).catch(() => undefined))?.mtimeMs;
    const first = await touchedAt();
    for (let waitedMs = 0; waitedMs < STALE_MS; waitedMs += WATCH_INTERVAL_MS) {
      await sleep(WATCH_INTERVAL_MS);
      const latest = await touchedAt();
      if (latest !== first || latest === undefined) return latest !== undefined;
    }
    return false;
  }
}

/** A disk can be emptied while the service runs, so this does not stop it from starting. */
function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

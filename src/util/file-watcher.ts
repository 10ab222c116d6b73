import { FileError, type FileVersions } from './files.js';

const POLL_INTERVAL_MS = 500;
/** Each poll asks about every file, so a folder with thousands of them is polled less often. */
const POLL_MS_PER_FILE = 1;
const MAX_RETRY_DELAY_MS = 60_000;

export interface FileWatcherOptions {
  list(): Promise<FileVersions>;
  /** If it rejects for a reason that may pass, it is called again, at growing intervals. */
  load(versions: FileVersions): Promise<void>;
  /** Called once for each later state of the files that cannot be loaded, and again if a retry fails differently. */
  onError(error: unknown): void;
}

/** Polls, because `fs.watch` misses a swap of symbolic links and does not work on many kinds of volume. */
export class FileWatcher {
  private lastState = '';
  private fileCount = 0;
  /** Set while the last load has failed for a reason that may pass. */
  private retry: { at: number; delayMs: number; failure: string } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly options: FileWatcherOptions) {}

  /** Rejects if the first load fails. */
  async start(): Promise<void> {
    await this.loadIfChanged();
    this.schedule();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (this.isClosed) return;
    const poll = (): unknown =>
      this.loadIfChanged()
        .catch(this.options.onError)
        .finally(() => this.schedule());
    this.timer = setTimeout(poll, Math.max(POLL_INTERVAL_MS, this.fileCount * POLL_MS_PER_FILE)).unref();
  }

  private async loadIfChanged(): Promise<void> {
    const versions = await this.options.list().catch((error: Error) => error);
    const state = versions instanceof Error ? versions.message : JSON.stringify([...versions]);
    const retry = state === this.lastState ? this.retry : undefined;
    if (state === this.lastState && (!retry || Date.now() < retry.at)) return;
    this.lastState = state;
    this.retry = undefined;
    if (versions instanceof Error) throw versions;
    this.fileCount = versions.size;
    try {
      await this.options.load(versions);
    } catch (error) {
      const delayMs = retry ? Math.min(2 * retry.delayMs, MAX_RETRY_DELAY_MS) : POLL_INTERVAL_MS;
      const isTransient = !(error instanceof FileError) || error.isTransient;
      if (isTransient) this.retry = { at: Date.now() + delayMs, delayMs, failure: String(error) };
      if (String(error) !== retry?.failure) throw error;
    }
  }
}

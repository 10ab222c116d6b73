import type { FileVersions } from './files.js';

const POLL_INTERVAL_MS = 500;

export interface FileWatcherOptions {
  list(): Promise<FileVersions>;
  load(versions: FileVersions): Promise<void>;
  /** Called once for each later state of the files that cannot be loaded. */
  onError(error: unknown): void;
}

/** Polls, because `fs.watch` misses a swap of symbolic links and does not work on many kinds of volume. */
export class FileWatcher {
  private lastState = '';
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
    this.timer = setTimeout(poll, POLL_INTERVAL_MS).unref();
  }

  private async loadIfChanged(): Promise<void> {
    const versions = await this.options.list().catch((error: Error) => error);
    const state = versions instanceof Error ? versions.message : JSON.stringify([...versions]);
    if (state === this.lastState) return;
    this.lastState = state;
    if (versions instanceof Error) throw versions;
    await this.options.load(versions);
  }
}

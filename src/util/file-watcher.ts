import type { Versions } from './files.js';

const POLL_MS = 500;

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

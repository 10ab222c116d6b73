import { printable } from '../util/format.js';

const REDRAW_MS = 100;
const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** An error that stops a command. Its message is one line for the user. */
export class InputError extends Error {}

/** Writes a line for the user to standard error. */
export function warn(line: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}${printable(line)}\n`);
}

/** Reports input that failed. The command goes on, but will exit with code 1. */
export function fail(line: string): void {
  warn(line);
  process.exitCode = 1;
}

/** Writes data to standard output. Resolves once it has been written, which gives the caller backpressure. */
export function emit(data: string | Uint8Array): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(data, resolve));
}

/** A progress bar for how much of the input has been read. It is shown only on a terminal. */
export class Progress {
  private bytes = 0;
  private drawnAt = Number.NEGATIVE_INFINITY;

  /** `total` is the input's size in bytes, or undefined for a pipe. */
  constructor(
    private readonly total: number | undefined,
    private readonly isShown: boolean,
  ) {}

  add(bytes: number): void {
    this.bytes += bytes;
    if (!this.isShown || performance.now() - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = performance.now();
    const share = this.total ? Math.min(1, this.bytes / this.total) : undefined;
    const bar =
      share === undefined
        ? ''
        : `[${'#'.repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, '.')}] ${Math.floor(100 * share)}% `;
    process.stderr.write(`${CLEAR_LINE}${bar}${(this.bytes / 1e6).toFixed(0)} MB`);
  }

  end(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
  }
}

interface Waiting {
  readonly bytes: number;
  readonly start: () => void;
  readonly refuse: () => void;
  readonly timer: NodeJS.Timeout;
}

/** Work that waits for the worker: bounded in bytes, smallest first, and in order among equals. */
export class SizeQueue {
  bytes = 0;
  /** Largest first, so the next to start is the last. */
  private readonly waiting: Waiting[] = [];

  constructor(private readonly maxBytes: number) {}

  get length(): number {
    return this.waiting.length;
  }

  /** Exactly one of `start` and `refuse` will be called. When it is full the largest go, but one always fits. */
  add(bytes: number, patienceMs: number, start: () => void, refuse: () => void): void {
    const { waiting } = this;
    const entry: Waiting = { bytes, start, refuse, timer: setTimeout(() => this.remove(entry).refuse(), patienceMs) };
    waiting.splice(waiting.findLastIndex((other) => other.bytes > bytes) + 1, 0, entry);
    this.bytes += bytes;
    while (this.bytes > this.maxBytes && waiting.length > 1) this.remove(waiting[0]).refuse();
  }

  startNext(): void {
    const next = this.waiting.at(-1);
    if (next) this.remove(next).start();
  }

  private remove(entry: Waiting): Waiting {
    this.waiting.splice(this.waiting.indexOf(entry), 1);
    this.bytes -= entry.bytes;
    clearTimeout(entry.timer);
    return entry;
  }
}

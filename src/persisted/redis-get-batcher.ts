import { setTimeout as sleep } from 'node:timers/promises';

const KEYS_PER_CALL = 256;
const CALL_INTERVAL_MS = 10;
const MAX_WAITING_KEYS = 4096;

/** A key's value: null if the key does not exist, or undefined if the call failed. */
type Value = string | null | undefined;

/**
 * Batches the keys that requests ask for, as DataLoader does. Only one call runs at a time, and at most a hundred run
 * in a second.
 */
export class RedisGetBatcher {
  private readonly waiting = new Map<string, { value: Promise<Value>; resolve(value: Value): void }>();
  private isRunning = false;
  private calledAt = Number.POSITIVE_INFINITY;

  constructor(private readonly readMany: (keys: string[]) => Promise<Value[]>) {}

  get isFull(): boolean {
    return this.waiting.size >= MAX_WAITING_KEYS;
  }

  /** Whether the current call has gone unanswered for more than `ms` milliseconds. */
  isOverdue(ms: number): boolean {
    return performance.now() - this.calledAt > ms;
  }

  read(key: string): Promise<Value> {
    const known = this.waiting.get(key);
    if (known) return known.value;
    let resolve = (_value: Value): void => {};
    const value = new Promise<Value>((settle) => (resolve = settle));
    this.waiting.set(key, { value, resolve });
    if (!this.isRunning) queueMicrotask(() => this.run());
    this.isRunning = true;
    return value;
  }

  private async run(): Promise<void> {
    while (this.waiting.size > 0) {
      const taken = [...this.waiting].slice(0, KEYS_PER_CALL);
      for (const [key] of taken) this.waiting.delete(key);
      const pause = sleep(CALL_INTERVAL_MS);
      this.calledAt = performance.now();
      const values = await this.readMany(taken.map(([key]) => key)).catch(() => []);
      this.calledAt = Number.POSITIVE_INFINITY;
      for (const [index, [, { resolve }]] of taken.entries()) resolve(values[index]);
      await pause;
    }
    this.isRunning = false;
  }
}

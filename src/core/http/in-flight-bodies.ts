import { ArraySet } from '../../util/array-set.js';

export const SWEEP_INTERVAL_MS = 250;
/** A smaller body holds too little memory to be worth refusing. */
export const LARGE_BODY_BYTES = 64 * 1024;
/** Above this total, large uploads are refused, and bodies that take longer than `GRACE_MS` are aborted. */
const SOFT_LIMIT_BYTES = 36 * 1024 * 1024;
/** Above this total, large bodies are aborted at once, because replies can be made faster than the grace frees them. */
const HARD_LIMIT_BYTES = 96 * 1024 * 1024;
/** A body younger than this is probably slow because the service is busy, not because its client has stalled. */
const GRACE_MS = 1000;

/** A request body that is being received, or a large reply that is being sent. */
export interface InFlightBody {
  readonly startedAt: number;
  /** If set, it replaces the usual timeout with a shorter one. */
  readonly timeoutMs?: number | undefined;
  /** Kept up to date by `InFlightBodies`. */
  heldBytes: number;
  /** `isTimeout` is false if it is aborted only to free memory. */
  abort(isTimeout: boolean): void;
}

/** Bounds the memory that slow clients hold. It aborts bodies that take too long, the oldest first. */
export class InFlightBodies {
  private readonly bodies = new ArraySet<InFlightBody>();
  private heldBytes = 0;
  private readonly timer = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();

  /** `queuedBytes` gives the size of the bodies that have been received, but still wait to be worked on. */
  constructor(
    private readonly timeoutMs: number,
    private readonly queuedBytes: () => number = () => 0,
  ) {}

  add(body: InFlightBody, bytes: number): void {
    this.bodies.add(body);
    this.resize(body, bytes);
  }

  resize(body: InFlightBody, bytes: number): void {
    this.heldBytes += bytes - body.heldBytes;
    body.heldBytes = bytes;
  }

  /** The body's own size is left out, so that one body alone always fits. */
  hasRoomFor(body: Pick<InFlightBody, 'heldBytes'>): boolean {
    return this.totalBytes() - body.heldBytes <= SOFT_LIMIT_BYTES;
  }

  /** Returns whether it was still in flight. */
  remove(body: InFlightBody): boolean {
    if (!this.bodies.delete(body)) return false;
    this.resize(body, 0);
    return true;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  sweep(): void {
    const now = performance.now();
    for (const body of this.bodies.toArray().sort((a, b) => a.startedAt - b.startedAt)) {
      const mustFree = this.heldBytes - body.heldBytes > HARD_LIMIT_BYTES && body.heldBytes > LARGE_BODY_BYTES;
      const usualTimeoutMs = this.hasRoomFor(body) ? this.timeoutMs : GRACE_MS;
      const timeoutMs = mustFree ? 0 : Math.min(body.timeoutMs ?? usualTimeoutMs, this.timeoutMs);
      if (now - body.startedAt >= timeoutMs) body.abort(!mustFree);
    }
  }

  private totalBytes(): number {
    return this.heldBytes + this.queuedBytes();
  }
}

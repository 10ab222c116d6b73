export const SWEEP_INTERVAL_MS = 250;
/** Less than this holds too little to be worth refusing or watching. */
export const LARGE_TRANSFER_BYTES = 64 * 1024;
const MAX_HELD_BYTES = 36 * 1024 * 1024;
/** Past this there is no grace: replies can be made faster than a second would let go of them. */
const URGENT_HELD_BYTES = 96 * 1024 * 1024;
/** A transfer younger than this is not stalled, the service is busy. */
const GRACE_MS = 1000;

/** A body being received or a large reply being sent, which holds memory for as long as the client takes. */
export interface Transfer {
  readonly startedAt: number;
  /** Shorter than the usual timeout, if set. */
  readonly patienceMs?: number | undefined;
  /** These two are kept by `Transfers`. */
  index: number;
  heldBytes: number;
  /** `isLate` is false if it goes only to make room. */
  giveUp(isLate: boolean): void;
}

/** Gives up on transfers that take too long, and on the oldest when together they hold too much. */
export class Transfers {
  /** Not a `Set`: the tables it discards would carry every request's objects into the old generation. */
  private readonly pending: Transfer[] = [];
  private heldBytes = 0;
  private readonly timer = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();

  /** `queuedBytes` tells how much of what was received is still waiting to be worked on. */
  constructor(
    private readonly timeoutMs: number,
    private readonly queuedBytes: () => number = () => 0,
  ) {}

  add(transfer: Transfer, bytes: number): void {
    transfer.index = this.pending.push(transfer) - 1;
    this.hold(transfer, bytes);
  }

  /** Sets how much a pending transfer holds. */
  hold(transfer: Transfer, bytes: number): void {
    this.heldBytes += bytes - transfer.heldBytes;
    transfer.heldBytes = bytes;
  }

  /** Only the others count, so that one alone always fits. */
  hasRoomFor(transfer: Transfer): boolean {
    return this.totalBytes() - transfer.heldBytes <= MAX_HELD_BYTES;
  }

  /** Returns whether it was still pending. */
  remove(transfer: Transfer): boolean {
    const { pending } = this;
    if (pending[transfer.index] !== transfer) return false;
    this.hold(transfer, 0);
    const last = pending[pending.length - 1];
    last.index = transfer.index;
    pending[last.index] = last;
    pending.pop();
    return true;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  sweep(): void {
    const now = performance.now();
    for (const transfer of this.pending.toSorted((a, b) => a.startedAt - b.startedAt)) {
      const isUrgent = this.heldBytes > URGENT_HELD_BYTES && transfer.heldBytes > LARGE_TRANSFER_BYTES;
      const graceMs = this.totalBytes() > MAX_HELD_BYTES ? GRACE_MS : this.timeoutMs;
      const patienceMs = isUrgent ? 0 : Math.min(transfer.patienceMs ?? graceMs, this.timeoutMs);
      if (now - transfer.startedAt >= patienceMs) transfer.giveUp(!isUrgent);
    }
  }

  private totalBytes(): number {
    return this.heldBytes + this.queuedBytes();
  }
}

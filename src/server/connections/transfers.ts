export const SWEEP_INTERVAL_MS = 250;
const MAX_HELD_BYTES = 64 * 1024 * 1024;
/** A transfer younger than this is never dropped for room: it is not stalled, the service is busy. */
const GRACE_MS = 1000;

/** A body being received or a large reply being sent, which holds memory for as long as the client takes. */
export interface Transfer {
  readonly startedAt: number;
  readonly heldBytes: number;
  /** Shorter than the usual timeout, if set. */
  readonly patienceMs?: number | undefined;
  /** Kept by `Transfers`. */
  index: number;
  giveUp(): void;
}

/** Gives up on transfers that take too long, and on the oldest when together they hold too much. */
export class Transfers {
  /** Not a `Set`: the tables it discards would carry every request's objects into the old generation. */
  private readonly pending: Transfer[] = [];
  private readonly timer = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();

  constructor(private readonly timeoutMs: number) {}

  add(transfer: Transfer): void {
    transfer.index = this.pending.push(transfer) - 1;
  }

  /** Returns whether it was still pending. */
  remove(transfer: Transfer): boolean {
    const { pending } = this;
    if (pending[transfer.index] !== transfer) return false;
    const last = pending[pending.length - 1];
    last.index = transfer.index;
    pending[last.index] = last;
    pending.pop();
    return true;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private sweep(): void {
    const now = performance.now();
    let heldBytes = 0;
    for (const transfer of this.pending) heldBytes += transfer.heldBytes;
    for (const transfer of this.pending.toSorted((a, b) => a.startedAt - b.startedAt)) {
      const patienceMs = transfer.patienceMs ?? (heldBytes > MAX_HELD_BYTES ? GRACE_MS : this.timeoutMs);
      if (now - transfer.startedAt < Math.min(patienceMs, this.timeoutMs)) continue;
      heldBytes -= transfer.heldBytes;
      transfer.giveUp();
    }
  }
}

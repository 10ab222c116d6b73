import type { Unsigned } from '../request/problem.js';
import type { Observer } from '../scheduler/scheduler.js';
import type { Result } from '../signing/result.js';
import { RecentCounts } from './recent.js';
import { OperationTable, type TableView } from './table.js';

const MAX_PENDING_IDS = 10_000;
const EXPIRY_INTERVAL_MS = 60_000;

/** The service's own table of operations, with the latest minutes' rates. */
export class Traffic implements Observer {
  readonly table: OperationTable;
  readonly recent = new RecentCounts();
  private readonly timer = setInterval(() => this.expire(), EXPIRY_INTERVAL_MS).unref();

  constructor(
    maxEntries: number,
    private readonly keepMs: number,
  ) {
    this.table = new OperationTable({ maxEntries, maxPendingIds: MAX_PENDING_IDS }, Date.now());
  }

  record(result: Result): void {
    const now = Date.now();
    const entry = this.table.record(result, { time: now });
    this.recent.add(now);
    if (!entry) return;
    entry.recent ??= new RecentCounts();
    entry.recent.add(now);
  }

  recordUnsigned(unsigned: Unsigned): void {
    this.table.recordUnsigned(unsigned, Date.now());
  }

  resolveId(id: string, result: Result): void {
    this.table.resolveId(id, result);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private expire(): void {
    this.table.expire(Date.now() - this.keepMs);
  }

  view(): TableView {
    this.expire();
    return this.table.view();
  }
}

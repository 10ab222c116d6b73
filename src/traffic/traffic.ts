import type { Client } from '../core/request/client.js';
import type { Unsigned } from '../core/request/problem.js';
import type { Observer } from '../core/scheduler/extensions.js';
import type { RedactedResult } from '../core/signing/result.js';
import { RecentOutcomes } from './recent-outcomes.js';
import type { Operation } from './summary/operation.js';
import { OperationTable, type TableView } from './summary/summary.js';
import type { RequestOutcome } from './summary/tally.js';
import { Timeline } from './summary/timeline.js';

const MAX_PENDING_IDS = 10_000;
/** So the timeline covers 20 minutes. */
const TIMELINE_STEP_MS = 10_000;
const EXPIRY_INTERVAL_MS = 60_000;

/** Is told each outcome that belongs to an entry of this replica's table. */
export interface OutcomeObserver {
  recordOutcome(entry: Operation, outcome: RequestOutcome, client: Client | undefined): void;
}

/** The service's own table of operations, with the latest minutes' rates. */
export class Traffic implements Observer, OutcomeObserver {
  readonly table: OperationTable;
  readonly timeline = new Timeline(TIMELINE_STEP_MS, true);
  private readonly timer = setInterval(() => this.expire(), EXPIRY_INTERVAL_MS).unref();

  constructor(
    maxEntries: number,
    private readonly keepMs: number,
  ) {
    this.table = new OperationTable({ maxEntries, maxPendingIds: MAX_PENDING_IDS }, Date.now());
  }

  record(result: RedactedResult, client: Client | undefined): void {
    const time = Date.now();
    this.table.record(result, { time, client });
    this.timeline.addRequest(time);
  }

  recordOutcome(entry: Operation, outcome: RequestOutcome, client: Client | undefined): void {
    const time = Date.now();
    entry.outcomes ??= new RecentOutcomes();
    entry.outcomes.add(outcome);
    if (client) entry.addClient(client, 'reported', time);
    this.timeline.addOutcome(time, outcome);
  }

  recordUnsigned(unsigned: Unsigned): void {
    this.table.recordUnsigned(unsigned, Date.now());
  }

  resolveId(id: string, result: RedactedResult): void {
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

import type { LineCounts } from '../../operations/report.js';
import { OperationTable, type TableView } from '../../operations/table.js';
import { Timings } from '../../operations/timings.js';
import type { Digested } from './digest.worker.js';

const TABLE_OPTIONS = { maxEntries: 30_000, maxBytes: 48 * 1024 * 1024, maxPendingIds: 50_000 };

/** The operations of a log, in the same bounded table as the service has. */
export class Ranking {
  readonly table = new OperationTable(TABLE_OPTIONS);
  readonly timings = new Timings();

  add({ observations, durations, unsigned, resolved }: Digested): void {
    for (const [index, observation] of observations.entries()) {
      const durationMs = Number.isNaN(durations[index]) ? undefined : durations[index];
      this.table.record(observation, { time: 0, outcome: { durationMs } });
      if (durationMs !== undefined) this.timings.add(durationMs);
    }
    for (const one of unsigned) this.table.recordUnsigned(one, 0);
    for (const { id, result } of resolved) this.table.resolveId(id, result);
  }

  /** A line that was too long to read may have held a request, and a file that failed may have held any number. */
  view({ overlong }: LineCounts, hasFailedInput: boolean): TableView {
    const view = this.table.view();
    const unlisted = overlong > 0 ? { ...view.unlisted, LineTooLong: overlong } : view.unlisted;
    return { ...view, unlisted, incomplete: hasFailedInput ? ['InputFailed'] : [] };
  }
}

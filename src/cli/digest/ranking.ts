import { Operation } from '../../operations/operation.js';
import { Timings } from '../../operations/timings.js';
import { TopOperations } from '../../operations/top-operations.js';
import type { Digested, Logged } from './digest.worker.js';

const MAX_OPERATIONS = 30_000;
const MAX_BYTES = 48 * 1024 * 1024;

interface Timed extends Logged {
  readonly durationMs: number;
}

export class TimedOperation extends Operation {
  readonly timings = new Timings();
  readonly hasNoType: boolean;

  constructor(first: Logged) {
    super(first);
    this.hasNoType = first.hasNoType === true;
  }

  override get bytes(): number {
    return super.bytes + this.timings.bytes;
  }

  override record(observation: Timed): void {
    super.record(observation);
    if (!Number.isNaN(observation.durationMs)) this.timings.add(observation.durationMs);
  }
}

/** The operations of a log, in the same bounded table as the service has. */
export class Ranking {
  readonly table = new TopOperations<TimedOperation, Timed>(
    MAX_OPERATIONS,
    MAX_BYTES,
    (first) => new TimedOperation(first),
  );
  readonly timings = new Timings();

  add({ observations, durations }: Digested): void {
    for (const [index, observation] of observations.entries()) {
      const durationMs = durations[index];
      this.table.record({ ...observation, durationMs });
      if (!Number.isNaN(durationMs)) this.timings.add(durationMs);
    }
  }

  /** By total time, and then by count. */
  ranked(): TimedOperation[] {
    return this.table.all().sort((a, b) => b.timings.totalMs - a.timings.totalMs || b.count - a.count);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from '../../redis/connection.js';
import { WorkerThread } from '../../util/worker-thread.js';
import { WRITE_INTERVAL_MS } from '../summary/coverage.js';
import type { Traffic } from '../traffic.js';
import { Fleet, FOLD_INTERVAL_MS } from './fleet.js';
import type { Merged, MergeOrder } from './fleet-values.js';

const SHUTDOWN_WAIT_MS = 2000;
/** The traffic page asks more often than this, and folds come less often. */
const WORKER_IDLE_MS = 15_000;

export interface Membership {
  readonly fleet: Fleet;
  /** Call this once the service has started, so that a process which fails to start leaves nothing in Redis. */
  start(): void;
  /** Call this after the traffic has stopped. */
  close(): Promise<void>;
}

/** Writes and folds on timers. A failure needs no handling here: the connection logs it, and the next try heals it. */
export function joinFleet(redis: Redis, traffic: Traffic): Membership {
  const file = new URL('./fleet.worker.js', import.meta.url);
  const thread = new WorkerThread<MergeOrder, Merged>({ file, youngGenerationMb: 16, idleMs: WORKER_IDLE_MS });
  const fleet = new Fleet(redis, traffic, (order) => thread.call(order));
  const timers: NodeJS.Timeout[] = [];
  const write = (): unknown => fleet.writer.write();
  return {
    fleet,
    start(): void {
      const writeTimer = setInterval(write, WRITE_INTERVAL_MS).unref();
      // A read of the fleet writes too, and the next write is due only a whole interval after that.
      fleet.writer.onWrite = () => writeTimer.refresh();
      timers.push(writeTimer);
      timers.push(setInterval(() => redis.isReady && fleet.fold().catch(() => {}), FOLD_INTERVAL_MS).unref());
      redis.on('connect', write);
      write();
    },
    async close(): Promise<void> {
      for (const timer of timers) clearInterval(timer);
      if (timers.length > 0)
        await Promise.race([fleet.writer.close(), sleep(SHUTDOWN_WAIT_MS, undefined, { ref: false })]);
      await thread.close();
    },
  };
}

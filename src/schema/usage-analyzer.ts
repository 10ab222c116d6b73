import { WorkerThread } from '../util/worker-thread.js';
import type { Deprecation } from './coordinates.js';
import type { SchemaSource } from './read.js';
import type { UsageInput, UsageOutput } from './usage.worker.js';
import type { Uses } from './use.js';

/** Copying more texts to the worker at once would hold up the event loop. */
const OPERATIONS_PER_CALL = 200;
/** Questions are rare, so the worker's memory is returned between them. */
const IDLE_MS = 60_000;

/** Asks a worker thread how operations use one version of the schema, so that a question delays no request. */
export class UsageAnalyzer {
  private readonly thread: WorkerThread<UsageInput, UsageOutput>;
  private knownDeprecations: Deprecation[] | undefined;

  constructor(source: SchemaSource) {
    this.thread = new WorkerThread({
      name: 'schema/usage.worker',
      workerData: source,
      youngGenerationMb: 6,
      idleMs: IDLE_MS,
    });
  }

  async deprecations(): Promise<Deprecation[]> {
    this.knownDeprecations ??= (await this.thread.call({ operations: [], coordinate: undefined })).deprecations;
    return this.knownDeprecations;
  }

  async has(coordinate: string): Promise<boolean> {
    return (await this.thread.call({ operations: [], coordinate })).uses !== undefined;
  }

  /** Gives each operation's uses of the coordinate, or without one, of the deprecated members. */
  async findUses(operations: string[][], coordinate?: string): Promise<Uses[]> {
    const all: Uses[] = [];
    for (let start = 0; start < operations.length; start += OPERATIONS_PER_CALL) {
      const { uses } = await this.thread.call({
        operations: operations.slice(start, start + OPERATIONS_PER_CALL),
        coordinate,
      });
      if (!uses) throw new Error('The schema lacks the coordinate.');
      all.push(...uses);
    }
    return all;
  }

  close(): Promise<void> {
    return this.thread.close();
  }
}

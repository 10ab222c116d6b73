import { WorkerThread } from '../util/worker-thread.js';
import type { Deprecation } from './coordinates.js';
import type { SchemaSource } from './read.js';
import type { UsageAnswer, UsageAnswers, UsageQuestion } from './usage.worker.js';
import type { Uses } from './use.js';

/** Copying more texts to the worker at once would hold up the event loop. */
const OPERATIONS_PER_CALL = 200;
/** Questions are rare, so the worker's memory is returned between them. */
const IDLE_MS = 60_000;

/** Asks a worker thread how operations use one version of the schema, so that a question delays no request. */
export class UsageAnalyzer {
  private readonly thread: WorkerThread<UsageQuestion, UsageAnswer>;
  private knownDeprecations: Deprecation[] | undefined;

  constructor(source: SchemaSource) {
    this.thread = new WorkerThread({
      file: new URL('./usage.worker.js', import.meta.url),
      workerData: source,
      youngGenerationMb: 6,
      idleMs: IDLE_MS,
    });
  }

  async deprecations(): Promise<Deprecation[]> {
    this.knownDeprecations ??= await this.ask({ kind: 'deprecations' });
    return this.knownDeprecations;
  }

  has(coordinate: string): Promise<boolean> {
    return this.ask({ kind: 'has', coordinate });
  }

  /** Gives each operation's uses of the coordinate, or without one, of the deprecated members. */
  async findUses(operations: string[][], coordinate?: string): Promise<Uses[]> {
    const all: Uses[] = [];
    for (let start = 0; start < operations.length; start += OPERATIONS_PER_CALL) {
      const uses = await this.ask({
        kind: 'uses',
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

  private ask<Question extends UsageQuestion>(question: Question): Promise<UsageAnswers[Question['kind']]> {
    return this.thread.call(question) as Promise<UsageAnswers[Question['kind']]>;
  }
}

import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../core/request/problem.js';
import type { Extensions } from '../core/scheduler/extensions.js';
import type { ErrorReporter } from '../core/signing/error-reporter.js';
import type { SignerOptions } from '../core/signing/signer.js';
import type { Schema } from '../normalizer/index.js';
import type { OutcomeObserver, Traffic } from '../traffic/traffic.js';
import { WorkerThread } from '../util/worker-thread.js';
import { Backlog } from './backlog.js';
import {
  type BatchInput,
  type BatchOutput,
  Column,
  type ReadBatch,
  type RecordCounts,
  reject,
  type WorkerOptions,
} from './batch.js';

export const SOURCES = ['http', 'otlp', 'syslog'] as const;
export type Source = (typeof SOURCES)[number];

/** The event loop adds this many rows to the table in about a millisecond, and then serves requests again. */
const ROWS_PER_TURN = 500;
const CACHE_BYTES = 4 * 1024 * 1024;
const SHUTDOWN_WAIT_MS = 2000;
const IDLE_MS = 60_000;

export const OUTCOMES_OVERLOADED = new Problem(
  'Overloaded',
  'The service has more records than it can take. Try again in a second.',
);

export interface ReceiverOptions {
  readonly signerOptions: SignerOptions;
  /** Before and after decompression. */
  readonly maxBatchBytes: number;
  /** Its observers count the requests that records hold in place of a signature. */
  readonly extensions: Extensions;
  readonly errors: ErrorReporter;
  readonly traffic: Traffic;
  readonly outcomeObservers: readonly OutcomeObserver[];
}

/**
 * Adds batches of log records to the table of operations, whichever receiver they came through.
 * They are read on a thread of their own with a low priority, one batch at a time, so that no signing request waits.
 */
export class OutcomeReceiver {
  readonly counts = Object.fromEntries(SOURCES.map((source) => [source, { accepted: 0, rejectedBy: {} }])) as Record<
    Source,
    RecordCounts
  >;
  /** The batches that were refused whole, so that their number of records is not known. */
  readonly refusedBatches: Record<Source, number> = { http: 0, otlp: 0, syslog: 0 };
  readonly backlog = new Backlog();
  private readonly thread: WorkerThread<BatchInput, BatchOutput>;
  private workerSchema: Schema | undefined;
  private latest: Promise<unknown> = Promise.resolve();
  private hasSeenRequests = false;
  private lostBeforeRequests = 0;

  constructor(private readonly options: ReceiverOptions) {
    const { signerOptions, maxBatchBytes } = options;
    const cacheBytes = Math.min(CACHE_BYTES, signerOptions.cacheBytes);
    const workerData: WorkerOptions = { signerOptions: { ...signerOptions, cacheBytes }, maxBatchBytes };
    this.thread = new WorkerThread({
      file: new URL('./outcomes.worker.js', import.meta.url),
      workerData,
      youngGenerationMb: 6,
      idleMs: IDLE_MS,
    });
  }

  /** Rejects with a `Problem` if the batch as a whole cannot be read. */
  add(source: Source, input: BatchInput): Promise<RecordCounts> {
    const added = this.latest.then(async () => this.apply(source, await this.read(input)));
    this.latest = added.catch(() => {});
    return added;
  }

  /** Shippers send a batch again after a 503, so that refusal loses nothing. */
  countRefusedBatch(source: Source, error: unknown): void {
    this.refusedBatches[source]++;
    if (error !== OUTCOMES_OVERLOADED) this.countLost(1);
  }

  countDroppedRecord(source: Source): void {
    reject(this.counts[source], 'Overloaded');
    this.countLost(1);
  }

  async close(): Promise<void> {
    await Promise.race([this.latest, sleep(SHUTDOWN_WAIT_MS, undefined, { ref: false })]);
    await this.thread.close();
  }

  /**
   * Behind a gateway, a lost record was counted when it was signed. But once a server reports its requests here, a lost
   * record may have been the only trace of one, and then no field can be called unused.
   */
  private countLost(count: number): void {
    this.lostBeforeRequests += count;
    if (!this.hasSeenRequests || this.lostBeforeRequests === 0) return;
    for (const observer of this.options.extensions.observers)
      observer.recordUnsigned?.({ cause: 'RecordsLost', count: this.lostBeforeRequests });
    this.lostBeforeRequests = 0;
  }

  /** As in the scheduler, persisted ids that the worker missed get a second try. */
  private async read(input: BatchInput): Promise<ReadBatch> {
    const { persisted } = this.options.extensions;
    const first = await this.call(input);
    if (!persisted || !first.lookups?.missed.length) return first;
    // An earlier record of the batch may have brought the text.
    persisted.record({ found: [], missed: [], registered: first.lookups.registered, resolved: [] });
    const prefetched = await persisted.prefetch(first.lookups.missed);
    return prefetched ? this.call({ ...input, prefetched }) : first;
  }

  private async call(input: BatchInput): Promise<ReadBatch> {
    const value = this.options.extensions.schema();
    const schema = this.thread.isRunning && value === this.workerSchema ? undefined : value?.data;
    this.workerSchema = value;
    const output = await this.thread.call({ ...input, schema });
    if ('problem' in output) throw new Problem(output.problem.code, output.problem.detail);
    return output;
  }

  private async apply(source: Source, batch: ReadBatch): Promise<RecordCounts> {
    const { errors, extensions } = this.options;
    const { observers, persisted } = extensions;
    const { rows, counts, unsigned, lookups, bugs } = batch;
    let isAccepted = false;
    for (let start = 0; start < rows.length; start += Column.Count) {
      isAccepted = this.applyRow(batch, start) || isAccepted;
      const record = rows[start + Column.Record];
      if (Number.isNaN(record)) {
        isAccepted = false;
      } else if (rows[start + Column.Count + Column.Record] !== record) {
        if (isAccepted) counts.accepted++;
        else reject(counts, 'Unmatched');
        isAccepted = false;
      }
      if ((start / Column.Count) % ROWS_PER_TURN === ROWS_PER_TURN - 1) await nextTurn();
    }
    for (const [index, one] of unsigned.entries()) {
      for (const observer of observers) observer.recordUnsigned?.(one);
      if (index % ROWS_PER_TURN === ROWS_PER_TURN - 1) await nextTurn();
    }
    for (const { id, result } of lookups?.resolved ?? [])
      for (const observer of observers) observer.resolveId?.(id, result);
    if (lookups) persisted?.record(lookups);
    for (const bug of bugs) errors.logBug(bug);

    this.hasSeenRequests ||= batch.hasRequests;
    this.countLost(counts.rejectedBy.Unreadable ?? 0);
    this.counts[source].accepted += counts.accepted;
    for (const [cause, count] of Object.entries(counts.rejectedBy))
      reject(this.counts[source], cause as keyof RecordCounts['rejectedBy'], count);
    return counts;
  }

  /** Returns whether the table has an entry for the row. */
  private applyRow({ rows, operations, clients }: ReadBatch, start: number): boolean {
    const { traffic, extensions, outcomeObservers } = this.options;
    const operation = operations[rows[start + Column.Operation]];
    const client = Number.isNaN(rows[start + Column.Client]) ? undefined : clients[rows[start + Column.Client]];
    const isRequest = typeof operation !== 'string';
    if (isRequest) for (const observer of extensions.observers) observer.record(operation, client);
    const entry = traffic.table.entries.get(isRequest ? operation.signature : operation);
    if (!entry) return false;
    const [ms, failure] = [rows[start + Column.DurationMs], rows[start + Column.IsFailure]];
    // A subscription lasts for as long as its client listens, which says nothing about its speed.
    const durationMs = Number.isNaN(ms) || entry.operationType === 'subscription' ? undefined : ms;
    const outcome = { durationMs, isFailure: Number.isNaN(failure) ? undefined : failure === 1 };
    for (const observer of outcomeObservers) observer.recordOutcome(entry, outcome, client);
    return true;
  }
}

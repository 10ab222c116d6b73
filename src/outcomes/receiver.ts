import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../core/request/problem.js';
import type { Extensions } from '../core/scheduler/extensions.js';
import type { ErrorReporter } from '../core/signing/error-reporter.js';
import type { SignerOptions } from '../core/signing/signer.js';
import { isUnsigned } from '../logs/index.js';
import type { Schema } from '../normalizer/index.js';
import type { NewSignatureLog } from '../traffic/new-signature-log.js';
import type { Outcome } from '../traffic/summary/tally.js';
import type { Traffic } from '../traffic/traffic.js';
import { release } from '../util/buffers.js';
import { forEachInTurns } from '../util/turns.js';
import { WorkerThread } from '../util/worker-thread.js';
import { Backlog } from './backlog.js';
import {
  type BatchInput,
  type BatchOutput,
  type ReadBatch,
  type RecordCounts,
  type RejectionCause,
  reject,
  type WorkerOptions,
} from './batch.js';
import { decompressEntries, type Entry, EntryReader, type LoggedOperation } from './entries.js';
import { type JoinedRequest, RequestCounter } from './request-counter.js';

export const SOURCES = ['http', 'otlp', 'syslog'] as const;
export type Source = (typeof SOURCES)[number];

/** The event loop counts this many requests in about a millisecond. */
const FLUSHED_AT_ONCE = 500;
const CACHE_BYTES = 4 * 1024 * 1024;
const SHUTDOWN_WAIT_MS = 2000;
const IDLE_MS = 60_000;
/** Records have no file or line here. */
const NO_POSITION = { file: 0, number: 0 };

export const OUTCOMES_OVERLOADED = new Problem(
  'Overloaded',
  'The service has more records than it can take. Try again in a second.',
);

export interface ReceiverOptions {
  readonly signerOptions: SignerOptions;
  /** Before and after decompression. */
  readonly maxBatchBytes: number;
  readonly extensions: Extensions;
  readonly errors: ErrorReporter;
  readonly traffic: Traffic;
  readonly signatureLog: NewSignatureLog | undefined;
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
  private readonly counter = new RequestCounter({
    record: (identity, outcome, request) => this.record(identity, outcome, request),
    recordUnsigned: (unsigned) => this.options.traffic.recordUnsigned(unsigned),
  });
  private workerSchema: Schema | undefined;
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
    return this.backlog.enqueue(input, async () => this.apply(source, await this.read(input)));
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
    await Promise.race([this.backlog.drained(), sleep(SHUTDOWN_WAIT_MS, undefined, { ref: false })]);
    await this.thread.close();
  }

  /**
   * Behind a gateway, a lost record was counted when it was signed. But once a server reports its requests here, a lost
   * record may have been the only trace of one, and then no field can be called unused.
   */
  private countLost(count: number): void {
    this.lostBeforeRequests += count;
    if (!this.hasSeenRequests || this.lostBeforeRequests === 0) return;
    this.options.traffic.recordUnsigned({ cause: 'RecordsLost', count: this.lostBeforeRequests });
    this.lostBeforeRequests = 0;
  }

  /** As in the scheduler, persisted ids that the worker missed get a second try. */
  private async read(input: BatchInput): Promise<ReadBatch> {
    const { batch, bytes } = await this.call(input);
    if (!bytes) return batch;
    try {
      const prefetched = await this.options.extensions.persisted?.prefetch(batch.lookups?.missed ?? []);
      return prefetched ? (await this.call({ ...input, bytes, prefetched })).batch : batch;
    } finally {
      release(bytes);
    }
  }

  private async call(input: BatchInput): Promise<Exclude<BatchOutput, { problem: unknown }>> {
    const value = this.options.extensions.schema();
    const schema = this.thread.isRunning && value === this.workerSchema ? undefined : value?.data;
    this.workerSchema = value;
    const output = await this.thread.call({ ...input, schema }, [input.bytes.buffer]);
    if ('problem' in output) throw new Problem(output.problem.code, output.problem.detail);
    return output;
  }

  private async apply(source: Source, batch: ReadBatch): Promise<RecordCounts> {
    const { errors, extensions, traffic } = this.options;
    const { packs, counts, unread, lookups, bugs } = batch;
    const reader = new EntryReader();
    for (const pack of packs) {
      await forEachInTurns(reader.read(decompressEntries(pack)), (entry) => {
        const cause = this.rejectionOf(entry);
        if (cause) reject(counts, cause);
        else counts.accepted++;
        this.counter.add(entry, NO_POSITION);
      });
    }
    while (this.counter.flush(FLUSHED_AT_ONCE)) await nextTurn();
    for (const unsigned of unread) traffic.recordUnsigned(unsigned);
    await forEachInTurns(lookups?.resolved ?? [], ({ id, result }) => traffic.resolveId(id, result));
    if (lookups) extensions.persisted?.record(lookups);
    for (const bug of bugs) errors.logBug(bug);

    this.hasSeenRequests ||= batch.hasRequests;
    this.countLost(0);
    this.counts[source].accepted += counts.accepted;
    for (const [cause, count] of Object.entries(counts.rejectedBy))
      reject(this.counts[source], cause as RejectionCause, count);
    return counts;
  }

  /** Says why a record adds no outcome or request to an operation. */
  private rejectionOf({ items, durationMs, isFailure, client }: Entry): RejectionCause | undefined {
    const operations = items.filter((item): item is LoggedOperation => !isUnsigned(item));
    if (operations.length === 0) {
      const [failure] = items.filter(isUnsigned);
      if (failure?.cause === 'RecordsLost') return undefined;
      return failure && failure.code !== '-' ? 'NotSigned' : 'NoSignature';
    }
    if (operations.some((operation) => this.isNewRequest(operation))) return undefined;
    if (durationMs === undefined && isFailure === undefined && !client) return 'NoOutcome';
    return operations.some(({ signature }) => this.options.traffic.takesOutcomeOf(signature)) ? undefined : 'Unmatched';
  }

  /** A record may have both a request and a signature that this service never gave. Its fields must not look unused. */
  private isNewRequest({ isCounted, redactedText, signature }: LoggedOperation): boolean {
    return !isCounted || (redactedText !== '' && !this.options.traffic.hasTextOf(signature));
  }

  private record(operation: LoggedOperation, outcome: Outcome | undefined, { client }: JoinedRequest): void {
    const { traffic, signatureLog } = this.options;
    if (this.isNewRequest(operation)) {
      traffic.record(operation, client, outcome);
      signatureLog?.record(operation);
    } else if (outcome || client || operation.redactedText !== '') {
      traffic.recordOutcome(operation.signature, client, outcome);
    }
  }
}

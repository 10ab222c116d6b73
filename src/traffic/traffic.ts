import { randomUUID } from 'node:crypto';
import type { Client } from '../core/request/client.js';
import type { Unsigned } from '../core/request/problem.js';
import type { Observer } from '../core/scheduler/extensions.js';
import type { RedactedResult } from '../core/signing/result.js';
import type { Reading } from './answers/view.js';
import type { BusiestSeries } from './series.js';
import type { Coverage, Gap, Span } from './summary/coverage.js';
import {
  EMPTY_HISTORY,
  type History,
  historyOf,
  mergeHistories,
  PERIOD_MS,
  periodAt,
  type Retention,
  trimHistory,
  trimTable,
} from './summary/history.js';
import type { OperationIdentity } from './summary/live-operation.js';
import type { Operation } from './summary/operation.js';
import { Recorder } from './summary/recorder.js';
import { boundsFor, type Summary } from './summary/summary.js';
import type { Combine, Outcome } from './summary/tally.js';

export const STEP_MS = 10_000;
/** The clock has jumped if it moves this much more or less than the monotonic one. */
const MAX_DRIFT_MS = 5000;

export interface Clock {
  now(): number;
  monotonic(): number;
}

const SYSTEM_CLOCK: Clock = { now: () => Date.now(), monotonic: () => performance.now() };

/** What this process has recorded in one period so far. */
export interface Piece {
  readonly span: Span;
  readonly summary: Summary;
}

export interface TrafficOptions {
  readonly retention: Retention;
  /** Whether an outcome may be for an operation that only other replicas have signed. */
  readonly isInFleet?: boolean;
  readonly series?: BusiestSeries | undefined;
  readonly clock?: Clock;
}

/** What this replica has seen: the period that is being recorded, and the history of those before. */
export class Traffic implements Observer {
  readonly retention: Retention;
  readonly clock: Clock;
  /** Is given each period when it has ended. */
  onPeriodEnd: ((piece: Piece) => Promise<void>) | undefined;
  private history = EMPTY_HISTORY;
  private recorder: Recorder;
  /** The period before, until it has been folded into the history. */
  private folding: { recorder: Recorder; done: Promise<void> } | undefined;
  private span: Span;
  private gaps: Gap[] = [];
  private checkedAt: { now: number; monotonic: number };

  constructor(private readonly options: TrafficOptions) {
    this.retention = options.retention;
    this.clock = options.clock ?? SYSTEM_CLOCK;
    this.checkedAt = { now: this.clock.now(), monotonic: this.clock.monotonic() };
    this.span = newRun(this.checkedAt.now);
    this.recorder = this.newRecorder();
  }

  /** Call this before anything is recorded. */
  async restore(history: History): Promise<void> {
    this.history = await trimHistory(history, this.retention, this.clock.now());
  }

  record(identity: OperationIdentity, client: Client | undefined, outcome?: Outcome): void {
    const time = this.now();
    const entry = this.recorder.record(identity, { time, client, outcome });
    this.options.series?.add(entry, 1, outcome);
  }

  hasTextOf(signature: string): boolean {
    return Boolean(this.recorder.find(signature)?.text);
  }

  takesOutcomeOf(signature: string): boolean {
    return this.options.isInFleet === true || this.hasTextOf(signature);
  }

  /** For a request that was counted when it was signed, here or on another replica. */
  recordOutcome(signature: string, client: Client | undefined, outcome: Outcome | undefined): void {
    const time = this.now();
    const entry = this.recorder.recordOutcome(signature, { time, client, outcome }, this.options.isInFleet === true);
    this.options.series?.add(entry, 0, outcome);
  }

  recordUnsigned(unsigned: Unsigned): void {
    const time = this.now();
    this.recorder.recordUnsigned(unsigned, time);
  }

  resolveId(id: string, result: RedactedResult): void {
    const time = this.now();
    this.recorder.resolveId(id, result, time);
  }

  /** Ends the period if its time is up or the clock has jumped. Call this every second or so. Returns the time. */
  tick(): number {
    const [now, monotonic] = [this.clock.now(), this.clock.monotonic()];
    const expected = Math.round(this.checkedAt.now + monotonic - this.checkedAt.monotonic);
    this.checkedAt = { now, monotonic };
    if (this.span.end) return now;
    if (Math.abs(now - expected) > MAX_DRIFT_MS) {
      this.endPeriod(this.spanUntil(expected, 'ClockJump'), newRun(now));
      this.gaps.push({ from: Math.min(expected, now), until: now, cause: 'ClockJump' });
    } else if (periodAt(now) > periodAt(this.span.from)) {
      this.endPeriod(this.spanUntil(now), { ...this.span, from: now, until: now });
    }
    return now;
  }

  /** Ends the run cleanly. What is recorded afterwards is not kept. */
  async stop(): Promise<void> {
    const last = this.spanUntil(this.tick(), 'Stopped');
    this.endPeriod(last, last);
    await this.folding?.done;
  }

  /** The running period. It is undefined once the run has ended. */
  async current(): Promise<Piece | undefined> {
    return (await this.snapshot()).piece;
  }

  /** Everything, up to this moment. */
  async read(): Promise<Reading> {
    const { before, piece, now } = await this.snapshot();
    const { table, periods } = piece ? await withPiece(before, piece) : before;
    return {
      history: { table: await trimTable(table, this.retention, now), periods },
      scope: 'replica',
      now,
      incomplete: [],
    };
  }

  private async snapshot(): Promise<{ before: History; piece: Piece | undefined; now: number }> {
    let now = this.tick();
    for (; this.folding; now = this.tick()) await this.folding.done;
    const before = this.history;
    const piece = this.span.end ? undefined : await pieceOf(this.recorder, this.spanUntil(now), [...this.gaps]);
    return { before, piece, now };
  }

  /** This may start a new period, so call it before taking `this.recorder`. */
  private now(): number {
    const now = this.clock.now();
    const { from } = this.span;
    return now < from || now >= from - (from % PERIOD_MS) + PERIOD_MS ? this.tick() : now;
  }

  private spanUntil(time: number, end?: Span['end']): Span {
    // A clock may be set back by a little without counting as a jump.
    this.span = { ...this.span, until: Math.max(time, this.span.until) };
    return { ...this.span, end };
  }

  private endPeriod(ended: Span, next: Span): void {
    const { recorder, gaps, folding: earlier } = this;
    const fold = async (): Promise<void> => {
      await earlier?.done;
      const piece = await pieceOf(recorder, ended, gaps);
      this.history = await trimHistory(await withPiece(this.history, piece), this.retention, next.from);
      await this.onPeriodEnd?.(piece);
      if (this.folding?.recorder === recorder) this.folding = undefined;
    };
    this.span = next;
    this.gaps = [];
    this.recorder = this.newRecorder();
    this.folding = { recorder, done: fold() };
  }

  private newRecorder(): Recorder {
    const findKnown = (signature: string): Operation | undefined =>
      this.history.table.operations.get(signature) ?? this.folding?.recorder.findOwn(signature);
    return new Recorder({
      bounds: boundsFor(this.retention.maxEntries),
      precision: 'coarse',
      stepMs: STEP_MS,
      findKnown,
    });
  }
}

function newRun(now: number): Span {
  return { run: randomUUID(), startedAt: now, from: now, until: now };
}

async function pieceOf(recorder: Recorder, span: Span, gaps: Coverage['gaps']): Promise<Piece> {
  return { span, summary: await recorder.snapshot({ spans: [span], gaps }) };
}

export async function withPiece(history: History, { span, summary }: Piece, combine?: Combine): Promise<History> {
  return mergeHistories(history, await historyOf({ index: periodAt(span.from), summary }), combine);
}

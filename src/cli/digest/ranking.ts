import { LRUCache } from 'lru-cache';
import {
  type Failure,
  isUnsigned,
  LearnedQueries,
  LineCounter,
  type Position,
  type Registration,
  type SigningOptions,
} from '../../logs/index.js';
import { type Entry, type EntryItem, EntryReader } from '../../outcomes/entries.js';
import { type JoinedRequest, RequestCounter } from '../../outcomes/request-counter.js';
import { countsOf, totalOf, type View } from '../../traffic/answers/view.js';
import { type DailyCount, idKey } from '../../traffic/summary/counts.js';
import { type Gap, NO_COVERAGE } from '../../traffic/summary/coverage.js';
import type { OperationIdentity } from '../../traffic/summary/live-operation.js';
import type { Operation } from '../../traffic/summary/operation.js';
import { Recorder } from '../../traffic/summary/recorder.js';
import { mapOperations, settleIds } from '../../traffic/summary/summary.js';
import { addOutcome, DAY_MS, emptyTally, type Outcome, type Tally } from '../../traffic/summary/tally.js';
import { detached } from '../../util/heap.js';
import { countLine, isUnknownId } from '../block-reader.js';
import type { Digested, FailureKeys } from './digest-block.js';
import type { KnownOperations } from './known-operations.js';

export const STEP_MS = 1000;
const MIB = 1024 * 1024;
const BOUNDS = { entries: 30_000, textBytes: 48 * MIB, detailBytes: 96 * MIB, ids: 50_000 };
const MAX_DURATION_SOURCES = 20;

export interface RankingOptions extends SigningOptions {
  readonly isByTime: boolean;
  readonly known: KnownOperations | undefined;
}

/** The operations of a log, in a summary like the service's. */
export class Ranking {
  readonly lineCounter = new LineCounter();
  /** Of all signed requests, also those that the summary has dropped. */
  readonly tally = emptyTally();
  /** How many requests had their duration at each path, whether or not the ranking is by time. */
  readonly durationSources = new Map<string, number>();
  readonly failureKeys: FailureKeys = { status: false, errors: false };
  requests = 0;
  /** The subscriptions, whose duration is how long they stayed open and so is left out. */
  subscriptions = 0;
  private firstTime = 0;
  private lastTime = 0;
  /** When each id last came while it was unknown. */
  private readonly unknownIds = new LRUCache<string, number>({ max: BOUNDS.ids });
  /** By signature. Logs can come in any order, so an unknown id may have been sent long after the line with its text. */
  private readonly laterUses = new Map<string, number>();
  private readonly recorder: Recorder;
  private readonly learned: LearnedQueries;
  /** The lines that show a request without its text. `RequestCounter` counts those, and not the summary of lines. */
  private readonly missingTexts = new LineCounter();
  private readonly counter = new RequestCounter({
    record: (identity, outcome, request) => this.record(identity, outcome, request),
    recordUnsigned: (unsigned, time) => this.recorder.recordUnsigned(unsigned, time),
    passOver: (cause, { number, file }) => {
      for (const counter of [this.lineCounter, this.missingTexts]) counter.add('passedOver', cause, number, file);
    },
  });

  constructor(private readonly options: RankingOptions) {
    this.recorder = new Recorder({
      bounds: BOUNDS,
      precision: 'exact',
      stepMs: STEP_MS,
      keepsByTime: options.isByTime,
    });
    this.learned = new LearnedQueries(options);
  }

  add({ entries, registrations, failureKeys }: Digested, start: Position): void {
    this.failureKeys.status ||= failureKeys.status;
    this.failureKeys.errors ||= failureKeys.errors;
    let [next, index] = [0, 0];
    for (const entry of new EntryReader().read(entries)) {
      while (next < registrations.length && registrations[next].before <= index)
        this.learn(registrations[next++], entry.time);
      this.counter.add(this.withKnownIds(entry, start), start);
      index++;
    }
    for (const registration of registrations.slice(next)) this.learn(registration, 0);
  }

  /** Call this after the last block. */
  finish(): void {
    this.counter.finish();
    const counted = new Map(this.missingTexts.counts().map(({ cause, count }) => [cause, count]));
    for (const { cause, count } of this.lineCounter.unread())
      this.recorder.recordUnsigned({ cause, count: count - (counted.get(cause) ?? 0) }, 0);
  }

  /** A file that failed may have held any number of requests. */
  async view(hasFailedInput: boolean): Promise<View> {
    const { known } = this.options;
    const recorded = await settleIds(await this.recorder.snapshot(NO_COVERAGE), Number.POSITIVE_INFINITY);
    // Many logs have errors or a status only on the lines that failed. The others then say that their request did not.
    const { outcomes, failures } = this.tally;
    const isSilenceSuccess = this.failureKeys.errors || (failures > 0 && failures === outcomes);
    const summary = await mapOperations(recorded, (logged) => {
      const lastSeen = Math.max(logged.lastSeen, this.laterUses.get(logged.signature) ?? 0);
      const operation = { ...(isSilenceSuccess ? withAllOutcomes(logged) : logged), lastSeen };
      return known?.complete(operation) ?? operation;
    });
    const counts = await countsOf(summary);
    const { firstTime: from, lastTime: until } = this;
    return {
      operations: [...summary.operations.values()],
      total: totalOf(summary),
      evidence: {
        from,
        since: from,
        until,
        gaps: silentDays(counts),
        counts,
        incomplete: hasFailedInput ? ['InputFailed'] : [],
      },
      steps: [...summary.steps.values()],
      recentOf: (operation) => operation,
    };
  }

  private learn(registration: Registration, time: number): void {
    const { id, operationName } = registration;
    this.learned.learn(registration);
    // A client sends the text after the server has refused the hash alone, so that first try stops counting.
    if (this.unknownIds.has(idKey(id, '')))
      this.resolve({ code: 'PersistedQueryOnly', cause: 'PersistedQueryOnly', id, operationName }, time);
  }

  private resolve(failure: Failure, time: number): EntryItem {
    const { unknownIds, laterUses } = this;
    const result = this.learned.resolve(failure);
    const key = idKey(failure.id as string, '');
    const unknownAt = unknownIds.get(key);
    if (isUnsigned(result)) unknownIds.set(detached(key), Math.max(time, unknownAt ?? 0));
    else if (unknownAt !== undefined && (unknownAt <= time || laterUses.size < BOUNDS.ids)) {
      if (unknownAt > time) laterUses.set(result.signature, Math.max(unknownAt, laterUses.get(result.signature) ?? 0));
      this.recorder.resolveId(failure.id as string, result, 0);
    }
    return result;
  }

  private withKnownIds(entry: Entry, { file, number }: Position): Entry {
    if (!entry.items.some(isUnknownId)) return entry;
    const items = entry.items.map((item) =>
      isUnsigned(item) && isUnknownId(item) ? this.resolve(item, entry.time) : item,
    );
    countLine(this.lineCounter, items, number + entry.number, file);
    return { ...entry, items };
  }

  private record(
    identity: OperationIdentity,
    logged: Outcome | undefined,
    { time, client, durationSource }: JoinedRequest,
  ): void {
    const isSubscription = this.typeOf(identity) === 'subscription';
    const outcome =
      logged && (isSubscription || !this.options.isByTime) ? { ...logged, durationMs: undefined } : logged;
    this.recorder.record(identity, { time, client, outcome });
    this.requests++;
    if (outcome) addOutcome(this.tally, outcome);
    if (isSubscription && !outcome?.isBatched) this.subscriptions++;
    else if (durationSource !== undefined && !outcome?.isBatched) this.countSource(durationSource);
    if (time === 0) return;
    this.firstTime = Math.min(this.firstTime || time, time);
    this.lastTime = Math.max(this.lastTime, time);
  }

  private typeOf({ operationType, signature }: OperationIdentity): string | null | undefined {
    return operationType ?? this.options.known?.typeOf(signature) ?? this.recorder.find(signature)?.operationType;
  }

  private countSource(source: string): void {
    const count = this.durationSources.get(source) ?? 0;
    if (count > 0 || this.durationSources.size < MAX_DURATION_SOURCES) this.durationSources.set(source, count + 1);
  }
}

/** Counts every request as an outcome, except the items of batches, whose errors are nobody's. */
function withAllOutcomes(operation: Operation): Operation {
  const withCount = (requests: number, tally = emptyTally()): Tally => ({
    ...tally,
    outcomes: Math.max(tally.outcomes, requests - tally.batched),
  });
  const clients = operation.clients.map((row) => ({ ...row, tally: withCount(row.signed, row.tally) }));
  return { ...operation, clients, tally: withCount(operation.count, operation.tally) };
}

/** A log does not say when it was being written. A whole day without a request is taken for a missing file. */
function silentDays(counts: DailyCount[]): Gap[] {
  const times = counts
    .flatMap(({ cause, lastSeen }) => (cause === 'Signed' && lastSeen > 0 ? lastSeen : []))
    .sort((a, b) => a - b);
  return times.slice(1).flatMap((time, index) => {
    const dayStart = time - (time % DAY_MS);
    return dayStart - times[index] > DAY_MS ? { from: times[index], until: dayStart, cause: 'NoRecords' } : [];
  });
}

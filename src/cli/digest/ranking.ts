import {
  type Failure,
  isLocalId,
  LearnedQueries,
  LineCounter,
  type LoggedRequest,
  type Position,
  type Registration,
  RequestJoiner,
  type SigningOptions,
} from '../../logs/index.js';
import { type Entry, type EntryItem, forEachEntry } from '../../outcomes/entries.js';
import { UNKNOWN_ID } from '../../traffic/summary/counts.js';
import { Timings } from '../../traffic/summary/durations.js';
import type { Observation } from '../../traffic/summary/operation.js';
import { OperationTable, type TableView } from '../../traffic/summary/summary.js';
import { Timeline } from '../../traffic/summary/timeline.js';
import { countLine, isUnknownId, isUnsigned } from '../block-reader.js';
import type { Digested, FailureKeys } from './digest-block.js';
import type { KnownOperations } from './known-operations.js';

const TABLE_OPTIONS = { maxEntries: 30_000, maxBytes: 48 * 1024 * 1024, maxPendingIds: 50_000 };
const MAX_DURATION_SOURCES = 20;

export interface RankingOptions extends SigningOptions {
  readonly isByTime: boolean;
  readonly known: KnownOperations | undefined;
}

/** The operations of a log, in the same bounded table as the service has. */
export class Ranking {
  readonly table: OperationTable;
  readonly lineCounter = new LineCounter();
  readonly timings = new Timings();
  readonly timeline = new Timeline(1000, false);
  /** How many requests had their duration at each path, whether or not the ranking is by time. */
  readonly durationSources = new Map<string, number>();
  readonly failureKeys: FailureKeys = { status: false, errors: false };
  /** The subscriptions, whose duration is how long they stayed open and so is left out. */
  subscriptions = 0;
  private hasUnknownIds = false;
  private readonly learned: LearnedQueries;
  private readonly joiner = new RequestJoiner<Observation>(
    (request) => this.record(request),
    ({ number, file }) => this.lineCounter.add('passedOver', 'PartOfRequest', number, file),
  );

  constructor(private readonly options: RankingOptions) {
    this.table = new OperationTable({ ...TABLE_OPTIONS, keepsByTime: options.isByTime });
    this.learned = new LearnedQueries(options);
  }

  add({ entries, registrations, failureKeys }: Digested, start: Position): void {
    this.failureKeys.status ||= failureKeys.status;
    this.failureKeys.errors ||= failureKeys.errors;
    let next = 0;
    forEachEntry(entries, (entry, index) => {
      while (next < registrations.length && registrations[next].before <= index) this.learn(registrations[next++]);
      this.addEntry(entry, start);
    });
    for (const registration of registrations.slice(next)) this.learn(registration);
  }

  /** Call this after the last block. */
  finish(): void {
    this.joiner.finish();
    for (const { cause, count } of this.lineCounter.unread()) this.table.unlisted.add(cause, count, 0);
  }

  /** A file that failed may have held any number of requests. */
  view(hasFailedInput: boolean): TableView {
    const view = this.table.view();
    const { known } = this.options;
    return {
      ...view,
      since: this.timeline.to === 0 ? 0 : this.timeline.from,
      operations: known ? view.operations.map((operation) => known.complete(operation)) : view.operations,
      incomplete: hasFailedInput ? ['InputFailed'] : [],
    };
  }

  private learn(registration: Registration): void {
    const { id, operationName } = registration;
    this.learned.learn(registration);
    // A client sends the text after the server has refused the hash alone, so that first try stops counting.
    if (this.hasUnknownIds) this.resolve({ code: UNKNOWN_ID, cause: UNKNOWN_ID, id, operationName });
  }

  private resolve(failure: Failure): EntryItem {
    const result = this.learned.resolve(failure);
    if (isUnsigned(result)) this.hasUnknownIds = true;
    else this.table.resolveId(failure.id as string, result);
    return result;
  }

  private addEntry(entry: Entry, { file, number: before }: Position): void {
    const { durationMs, durationSource, time, client, missingCause, link } = entry;
    let { items } = entry;
    if (items.some(isUnknownId)) {
      items = items.map((item) => (isUnsigned(item) ? this.resolve(item) : item));
      countLine(this.lineCounter, items, before + entry.number, file);
    }
    const signed: Observation[] = [];
    for (const item of items) {
      if (isUnsigned(item)) this.table.recordUnsigned(item, time);
      else signed.push(item);
    }
    const missing = missingCause && { cause: missingCause, position: { file, number: before + entry.number } };
    const failedCount = items.length - signed.length;
    this.joiner.add(
      { signed, failedCount, durationMs, durationSource, isFailure: entry.isFailure, time, client, missing },
      link && isLocalId(link.id) ? { ...link, id: `${file} ${link.id}` } : link,
    );
  }

  private record(request: LoggedRequest<Observation>): void {
    const { signed, failedCount, durationSource, time, client, missing } = request;
    if (missing) this.lineCounter.add('passedOver', missing.cause, missing.position.number, missing.position.file);
    // A batch's time is shared out evenly, and the share of an item that failed goes to no operation.
    const share = request.durationMs === undefined ? undefined : request.durationMs / (signed.length + failedCount);
    for (const observation of signed) {
      const isSubscription = this.typeOf(observation) === 'subscription';
      const durationMs = this.options.isByTime && !isSubscription ? share : undefined;
      const outcome = { durationMs, isFailure: request.isFailure };
      const hasOutcome = durationMs !== undefined || request.isFailure !== undefined;
      this.table.record(observation, { time, client, outcome: hasOutcome ? outcome : undefined });
      if (durationMs !== undefined) this.timings.add(durationMs);
      if (isSubscription) this.subscriptions++;
      else if (durationSource !== undefined) this.countSource(durationSource);
      if (time === 0) continue;
      this.timeline.addRequest(time);
      if (hasOutcome) this.timeline.addOutcome(time, outcome);
    }
  }

  private typeOf({ operationType, signature }: Observation): string | null | undefined {
    return operationType ?? this.options.known?.typeOf(signature) ?? this.table.entries.get(signature)?.operationType;
  }

  private countSource(source: string): void {
    const count = this.durationSources.get(source) ?? 0;
    if (count > 0 || this.durationSources.size < MAX_DURATION_SOURCES) this.durationSources.set(source, count + 1);
  }
}

import type { Client } from '../../core/request/client.js';
import type { Unsigned } from '../../core/request/problem.js';
import { MAX_STORED_TEXT_LENGTH, type RedactedResult } from '../../core/signing/result.js';
import { CandidateCounter } from '../../util/candidate-counter.js';
import { detached } from '../../util/heap.js';
import { forEachInTurns } from '../../util/turns.js';
import { type DailyCount, idKey, isResolved, mergeIds, type PersistedId } from './counts.js';
import type { Coverage } from './coverage.js';
import type { Precision } from './durations.js';
import { addOutcomeTo, addRequest, clientRowOf, type OperationIdentity } from './live-operation.js';
import {
  detailBytesOf,
  emptyOperation,
  fewestRequestsOf,
  MAX_NAME_LENGTH,
  type Operation,
  textBytesOf,
} from './operation.js';
import { addCount, type Bounds, countAsUnlisted, type Summary } from './summary.js';
import { addOutcome, DAY_MS, type Outcome, sum } from './tally.js';
import { emptyStep, inStepsOf, type Step } from './timeline.js';

/** Entries whose weight is within this factor of the lowest are evicted without another search. */
const CANDIDATE_FACTOR = 1.1;
/** When it keeps by time, a request with no duration weighs this many milliseconds. */
const MIN_WEIGHT_MS = 0.001;
const MAX_STEPS = 240;

export interface RecorderOptions {
  readonly bounds: Bounds;
  readonly precision: Precision;
  /** The shortest step of the timeline. It doubles when there would be too many. */
  readonly stepMs: number;
  /** Whether a full recorder keeps the operations with the most time instead of the most requests. */
  readonly keepsByTime?: boolean;
  /** Finds an operation in the table that this summary will be merged into. Those need no room here. */
  findKnown?(signature: string): Operation | undefined;
}

/** The circumstances of one request. */
export interface RequestFacts {
  /** In milliseconds since 1970, or 0 if it is not known. */
  readonly time: number;
  readonly client?: Client | undefined;
  readonly outcome?: Outcome | undefined;
}

/**
 * Makes a summary from single requests, in bounded memory.
 *
 * While there is room, every operation gets an entry. After that, a new one replaces the least busy only when it has come
 * more often than that one, as in TinyLFU. Its count then starts at one, so every count is a lower bound.
 */
export class Recorder {
  private readonly operations = new Map<string, Operation>();
  /** The entries that take room, each with the weight that it had before it got in. */
  private readonly credits = new Map<Operation, number>();
  private readonly counts = new Map<string, DailyCount>();
  private readonly pendingIds = new Map<string, PersistedId>();
  /** By the id as it was sent, because hashing it for each request would be slow. */
  private readonly signedIds = new Map<string, { id: string; name: string; signedAt: number }>();
  private steps = new Map<number, Step>();
  private stepMs: number;
  /** The latest day's signed requests and those of them with no entry. They go into `counts` later, which is faster. */
  private day = { signed: 0, signedAt: 0, dropped: 0, droppedAt: 0 };
  private textBytes = 0;
  private detailBytes = 0;
  private turnedAway: CandidateCounter | undefined;
  /** The lightest entries at the last search, with their weights then. The lightest of all is last. */
  private victims: [Operation, number][] = [];

  constructor(private readonly options: RecorderOptions) {
    this.stepMs = options.stepMs;
  }

  findOwn(signature: string): Operation | undefined {
    return this.operations.get(signature);
  }

  find(signature: string): Operation | undefined {
    return this.findOwn(signature) ?? this.options.findKnown?.(signature);
  }

  /** Returns the entry that counted the request, if one did. */
  record(identity: OperationIdentity, facts: RequestFacts): Operation | undefined {
    const { time } = facts;
    const entry =
      this.operations.get(identity.signature) ?? this.addKnown(identity.signature) ?? this.admit(identity, facts);
    if (Math.floor(time / DAY_MS) !== Math.floor(this.day.signedAt / DAY_MS)) this.closeDay();
    const { day } = this;
    day.signed++;
    day.signedAt = Math.max(day.signedAt, time);
    if (time > 0) this.stepAt(time).requests++;
    if (entry) {
      const bytesBefore = textBytesOf(entry);
      addRequest(entry, identity, time);
      if (textBytesOf(entry) > bytesBefore) this.charge(entry, bytesBefore);
    } else {
      day.dropped++;
      day.droppedAt = Math.max(day.droppedAt, time);
    }
    this.addDetails(entry, 'signed', facts);
    while (this.textBytes > this.options.bounds.textBytes && this.credits.size > 1) this.evict(this.lightest()[0]);
    return entry;
  }

  /**
   * Adds the outcome of a request that was counted when it was signed. With `acceptsUnknown`, the operation need not be
   * known here: the two meet when summaries are merged. Returns the entry that took it, if one did.
   */
  recordOutcome(signature: string, facts: RequestFacts, acceptsUnknown: boolean): Operation | undefined {
    let entry = this.operations.get(signature) ?? this.addKnown(signature);
    if (!entry && acceptsUnknown) {
      // It competes for room as a signed request does, but has no text.
      entry = this.admit({ signature: detached(signature), redactedText: '' }, facts);
      if (!entry) addCount(this.counts, 'UnknownSignature', '', 1, facts.time);
    }
    if (!entry) return undefined;
    // The request may have been signed elsewhere, and then only its outcome shows that the operation is still in use.
    entry.lastSeen = Math.max(entry.lastSeen, facts.time);
    entry.firstSeen ||= facts.time;
    this.addDetails(entry, 'reported', facts);
    return entry;
  }

  recordUnsigned({ cause, code = '', count = 1, id, operationName }: Unsigned, time: number): void {
    if (id === undefined) {
      addCount(this.counts, cause, code, count, time);
      return;
    }
    const added = { key: detached(idKey(id, operationName ?? '')), count, lastSeen: time };
    const known = this.pendingIds.get(added.key);
    this.pendingIds.set(added.key, known ? mergeIds(known, added, sum) : added);
    if (this.pendingIds.size > this.options.bounds.ids) this.settleOldestIds();
  }

  /** Call this when a request with that persisted id has been signed. */
  resolveId(id: string, result: Pick<RedactedResult, 'isOnlyOperation' | 'operationName'>, time: number): void {
    // The text of one operation says nothing about the others in its document.
    const name = result.isOnlyOperation ? '' : (result.operationName ?? '');
    const key = name === '' ? id : `${id}\n${name}`;
    const known = this.signedIds.get(key);
    if (known) known.signedAt = Math.max(known.signedAt, time);
    else if (name.length <= MAX_NAME_LENGTH && this.signedIds.size < this.options.bounds.ids)
      this.signedIds.set(detached(key), { id: detached(id), name: detached(name), signedAt: time });
  }

  /**
   * What has been recorded so far. The operations are the recorder's own, because copying a full table takes longer than
   * most answers do. So their figures can still grow.
   */
  async snapshot(coverage: Coverage): Promise<Summary> {
    this.closeDay();
    const [operations, counts, ids] = [new Map(this.operations), new Map(this.counts), new Map(this.pendingIds)];
    const steps = inStepsOf(this.stepMs, this.steps.values());
    await forEachInTurns([...this.signedIds.values()], (signed) => addSignedId(ids, signed));
    return { operations, counts, ids, steps, coverage };
  }

  private addDetails(entry: Operation | undefined, source: 'signed' | 'reported', facts: RequestFacts): void {
    const { time, client } = facts;
    let { outcome } = facts;
    // A subscription lasts for as long as its client listens, which says nothing about its speed.
    if (outcome && entry?.operationType === 'subscription') outcome = { ...outcome, durationMs: undefined };
    if (outcome && time > 0) addOutcome(this.stepAt(time).tally, outcome);
    if (!entry) return;
    const { bounds, precision } = this.options;
    const hasRoom = this.detailBytes < bounds.detailBytes;
    const bytesBefore = detailBytesOf(entry);
    const row = client || source === 'signed' ? clientRowOf(entry, client, hasRoom) : undefined;
    if (row) {
      row[source]++;
      row.lastSeen = Math.max(row.lastSeen, time);
    }
    if (outcome) addOutcomeTo(entry, client && row, outcome, precision, hasRoom);
    this.detailBytes += detailBytesOf(entry) - bytesBefore;
  }

  private add(signature: string): Operation {
    const entry = emptyOperation(signature);
    this.operations.set(signature, entry);
    return entry;
  }

  private addKnown(signature: string): Operation | undefined {
    const known = this.options.findKnown?.(signature);
    if (!known || known.text === '') return undefined;
    const { operationType, text, isTruncated, variants } = known;
    return Object.assign(this.add(known.signature), { operationType, text, isTruncated, variants: [...variants] });
  }

  private admit(
    identity: Pick<OperationIdentity, 'signature' | 'redactedText' | 'structuralText'>,
    { outcome }: RequestFacts,
  ): Operation | undefined {
    const { bounds, keepsByTime } = this.options;
    if (bounds.entries === 0) return undefined;
    const bytes = (): number =>
      textBytesOf({ text: '', variants: [] }) +
      Math.min(identity.redactedText.length, MAX_STORED_TEXT_LENGTH) +
      (identity.structuralText?.length ?? 0);
    const fits = (needed: number): boolean =>
      this.credits.size < bounds.entries && this.textBytes + needed <= bounds.textBytes;
    let credit = 0;
    if (this.turnedAway || this.credits.size >= bounds.entries || !fits(bytes())) {
      const key = Number.parseInt(identity.signature.slice(0, 8), 16);
      const weight = keepsByTime ? (outcome?.durationMs ?? 0) + MIN_WEIGHT_MS : 1;
      this.turnedAway ??= new CandidateCounter(17);
      const total = this.turnedAway.add(key, weight);
      // Weights only grow, so most of a flood is turned away without a search, and before its text is made.
      if (total <= (this.victims.at(-1)?.[1] ?? 0)) return undefined;
      for (const needed = bytes(); !fits(needed); ) {
        if (this.credits.size === 0 || total <= this.lightest()[1]) return undefined;
        this.evict(this.lightest()[0]);
      }
      this.turnedAway.forget(key);
      credit = total - weight;
    }
    const entry = this.add(identity.signature);
    entry.isPartial = this.turnedAway !== undefined;
    this.credits.set(entry, credit);
    this.textBytes += textBytesOf(entry);
    return entry;
  }

  /** An entry that needed no room so far takes it once it has a text of its own. */
  private charge(entry: Operation, bytesBefore: number): void {
    this.textBytes += textBytesOf(entry) - (this.credits.has(entry) ? bytesBefore : 0);
    if (!this.credits.has(entry)) this.credits.set(entry, 0);
  }

  private weightOf(entry: Operation): number {
    const own = this.options.keepsByTime
      ? (entry.tally?.totalMs ?? 0) + entry.count * MIN_WEIGHT_MS
      : fewestRequestsOf(entry);
    return own + (this.credits.get(entry) ?? Number.NaN);
  }

  private lightest(): [Operation, number] {
    for (;;) {
      const victim = this.victims.at(-1);
      if (victim && this.weightOf(victim[0]) === victim[1]) return victim;
      if (victim) {
        this.victims.pop();
        continue;
      }
      // This reads all entries, but it finds many victims at once and so is rarely needed.
      const all = Array.from(this.credits.keys(), (entry): [Operation, number] => [entry, this.weightOf(entry)]);
      const lowest = all.reduce((least, [, weight]) => Math.min(least, weight), Number.POSITIVE_INFINITY);
      this.victims = all
        .filter(([, weight]) => weight <= lowest * CANDIDATE_FACTOR)
        .sort((a, b) => a[1] - b[1])
        .reverse();
    }
  }

  private evict(entry: Operation): void {
    this.operations.delete(entry.signature);
    this.credits.delete(entry);
    this.textBytes -= textBytesOf(entry);
    this.detailBytes -= detailBytesOf(entry);
    countAsUnlisted(this.counts, entry);
  }

  private closeDay(): void {
    const { signed, signedAt, dropped, droppedAt } = this.day;
    addCount(this.counts, 'Signed', '', signed, signedAt);
    addCount(this.counts, 'NotInTable', '', dropped, droppedAt);
    this.day = { signed: 0, signedAt: 0, dropped: 0, droppedAt: 0 };
  }

  private stepAt(time: number): Step {
    const start = time - (time % this.stepMs);
    const known = this.steps.get(start);
    if (known) return known;
    if (this.steps.size >= MAX_STEPS) {
      this.stepMs *= 2;
      this.steps = inStepsOf(this.stepMs, this.steps.values());
      return this.stepAt(time);
    }
    const step = emptyStep(start);
    this.steps.set(start, step);
    return step;
  }

  /** A tenth go at once, because finding a map's first key is slow after many deletions. */
  private settleOldestIds(): void {
    const signed = new Map<string, PersistedId>();
    for (const one of this.signedIds.values()) addSignedId(signed, one);
    for (const id of this.pendingIds.values()) {
      if (this.pendingIds.size <= 0.9 * this.options.bounds.ids) break;
      this.pendingIds.delete(id.key);
      const isSettled = isResolved({ ...id, signedAt: signed.get(id.key)?.signedAt }, signed);
      addCount(this.counts, isSettled ? 'Resolved' : 'PersistedQueryOnly', 'PersistedQueryOnly', id.count, id.lastSeen);
    }
  }
}

function addSignedId(
  ids: Map<string, PersistedId>,
  { id, name, signedAt }: { id: string; name: string; signedAt: number },
): void {
  const key = idKey(id, name);
  ids.set(key, { key, count: 0, lastSeen: 0, ...ids.get(key), signedAt });
}

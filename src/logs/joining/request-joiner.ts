// Joins the records that one request left in a log, so that it counts once and with its own duration.

import type { Client } from '../../core/request/client.js';
import { MAX_BATCH_ITEMS } from '../../core/request/fields.js';
import type { Position, SkipCause } from '../line-counter.js';
import type { Failure } from '../records/record-signer.js';

/** A request waits for its other records until this many later ones have come, or they hold this much text. */
const MAX_WAITING = 20_000;
const MAX_WAITING_TEXT = 24 * 1024 * 1024;
/** How many of the latest requests in a trace a span is compared with. */
const MAX_SPANS = 32;

/** Many logs give their times in whole seconds. */
const CLOCK_SLACK_MS = 1000;

/** What ties a record to others. `Origin` explains `id`, `repeats` and `spanName`. */
export interface Link {
  readonly id: string;
  readonly repeats: boolean;
  readonly hasStatus: boolean;
  readonly spanName: string | undefined;
}

/** All that joining needs to know of an operation. A caller gets its own objects back. */
interface JoinedOperation {
  readonly signature: string;
  readonly redactedText: string;
}

/** What one record, or several that were joined, say about one request or batch. */
export interface LoggedRequest<Operation extends JoinedOperation = JoinedOperation> {
  signed: Operation[];
  /** The items with no signature. */
  failed: Failure[];
  durationMs: number | undefined;
  durationSource: string | undefined;
  isFailure: boolean | undefined;
  /** The HTTP status, or 0 for no response. */
  status: number | undefined;
  /** It is 0 if the time is not known. */
  time: number;
  client: Client | undefined;
  /** See `LogRecord`. */
  unmarkedPath: string | undefined;
  /** A line without a text that shows a GraphQL request only if `unmarkedPath` is an endpoint. */
  undecidedLine: Position | undefined;
  /** Set while the only evidence is a line that shows a request without its text. */
  missing: { cause: SkipCause; position: Position } | undefined;
}

/** How much of a waiting request has been seen. A request only moves down this list. */
type State =
  /** No line has had its text. */
  | 'awaitingText'
  /** A line had its text, but no outcome. */
  | 'awaitingStatus'
  /** A line had both its text and an outcome. A line with no text cannot replace that duration. */
  | 'hasOwnOutcome'
  /** A status followed a text that had no outcome. It may be that of a call which the server made on the way. */
  | 'probablyEnded'
  /** It has its own outcome, and a status has followed its text. */
  | 'ended';

/** What a line is to the waiting request that has the same id. */
type Relation =
  | 'sameRequest'
  /** The line ends the request, so the status that seemed to do so was that of a call made on the way. */
  | 'realEnd'
  | 'otherRequest';

interface Waiting<Operation extends JoinedOperation = JoinedOperation> {
  readonly key: string;
  readonly request: LoggedRequest<Operation>;
  readonly textLength: number;
  readonly spanNames: string[];
  state: State;
  /** Whether the first record says that it failed, as a server's line does for GraphQL errors. */
  readonly failedAtFirst: boolean;
}

const hasText = ({ signed, failed }: LoggedRequest): boolean => signed.length + failed.length > 0;
const hasOutcome = ({ durationMs }: LoggedRequest, { hasStatus }: Link): boolean =>
  hasStatus || durationMs !== undefined;
const isLonger = (line: LoggedRequest, request: LoggedRequest): boolean =>
  (line.durationMs ?? 0) > (request.durationMs ?? -1);
const isAmong = (operation: JoinedOperation, { signed }: LoggedRequest): boolean =>
  signed.some(({ signature }) => signature === operation.signature);

export class RequestJoiner<Operation extends JoinedOperation> {
  private readonly byKey = new Map<string, Waiting<Operation>[]>();
  private queue: Waiting<Operation>[] = [];
  private textLength = 0;
  /** Two generations of a map from id to signature, for the requests that were complete in one line. */
  private complete = [new Map<string, string>(), new Map<string, string>()];

  /** `onAbsorbed` is told of each line without text that turned out to belong to another. */
  constructor(
    private readonly onRequest: (request: LoggedRequest<Operation>) => void,
    private readonly onAbsorbed: (position: Position) => void,
  ) {}

  add(request: LoggedRequest<Operation>, link: Link | undefined): void {
    if (!link) {
      this.onRequest(request);
      return;
    }
    if (link.spanName !== undefined && this.absorbIntoTrace(request, link)) return;
    const isSpan = link.spanName !== undefined && request.signed.length > 0;
    const key = isSpan ? `${link.id} ${request.signed[0].signature}` : link.id;
    const others = this.byKey.size > 0 ? this.byKey.get(key) : undefined;
    if (!others && link.spanName === undefined && !link.repeats && this.takeIfComplete(request, link)) return;
    if (others && isSpan && this.joinSpan(others, request, link)) return;
    if (others && link.spanName === undefined && this.joinLine(others, request, link)) return;
    const textLength = request.signed.reduce((sum, { redactedText }) => sum + redactedText.length + 100, 0);
    const spanNames = isSpan ? [link.spanName as string] : [];
    const waiting = {
      key,
      request,
      textLength,
      spanNames,
      state: stateAfter('awaitingText', request, link),
      failedAtFirst: request.isFailure === true,
    };
    this.byKey.set(key, link.spanName !== undefined && others ? [...others.slice(1 - MAX_SPANS), waiting] : [waiting]);
    this.queue.push(waiting);
    this.textLength += textLength;
    if (this.queue.length > MAX_WAITING || this.textLength > MAX_WAITING_TEXT)
      this.release(Math.ceil(this.queue.length / 10));
  }

  /** Gives out at most so many of the waiting requests. Returns whether any are left. */
  finish(most = Number.POSITIVE_INFINITY): boolean {
    this.release(most);
    return this.queue.length > 0;
  }

  private markComplete(id: string, signature: string): void {
    const [latest] = this.complete;
    if (latest.set(id, signature).size > MAX_WAITING) this.complete = [new Map(), latest];
  }

  private completeSignature(id: string): string | undefined {
    return this.complete[0].get(id) ?? this.complete[1].get(id);
  }

  /** The HTTP spans of a request have no document, which is no loss if another span of their trace has one. */
  private absorbIntoTrace(span: LoggedRequest<Operation>, { id }: Link): boolean {
    if (span.missing || span.undecidedLine) {
      if (this.completeSignature(id) === undefined) return false;
      this.absorbTextless(span);
      return true;
    }
    this.markComplete(id, '');
    for (const { request } of this.byKey.get(id) ?? []) this.absorbTextless(request);
    // A span that got no signature has nothing to be joined with.
    if (span.signed.length === 0) this.onRequest(span);
    return span.signed.length === 0;
  }

  /** Deals with a line that says all about its request, or that belongs to one that did. That is the usual case. */
  private takeIfComplete(line: LoggedRequest<Operation>, link: Link): boolean {
    const { id, hasStatus } = link;
    if (hasStatus && line.durationMs !== undefined && line.signed.length > 0) {
      this.markComplete(id, line.signed[0].signature);
      this.onRequest(line);
      return true;
    }
    const signature = this.completeSignature(id);
    if (
      signature === undefined ||
      (hasText(line) && (hasOutcome(line, link) || line.signed[0]?.signature !== signature))
    )
      return false;
    this.absorbTextless(line);
    return true;
  }

  private absorbTextless(request: LoggedRequest): void {
    if (request.missing) this.onAbsorbed(request.missing.position);
    if (request.undecidedLine) this.onAbsorbed(request.undecidedLine);
    request.missing = undefined;
    request.undecidedLine = undefined;
  }

  private release(count: number): void {
    for (const waiting of this.queue.splice(0, count)) {
      const others = this.byKey.get(waiting.key);
      if (others?.[0] === waiting && others.shift() && others.length === 0) this.byKey.delete(waiting.key);
      this.textLength -= waiting.textLength;
      // The line that ends it may still come, such as in the next batch. That is no request without a text.
      if (hasText(waiting.request) && this.completeSignature(waiting.key) === undefined)
        this.markComplete(waiting.key, '');
      this.onRequest(waiting.request);
    }
  }

  /** Two spans are one request if one lies within the other. Those with the same name are parallel requests. */
  private joinSpan(others: Waiting[], span: LoggedRequest, { spanName = '' }: Link): boolean {
    const contains = (outer: LoggedRequest, inner: LoggedRequest): boolean =>
      // Times are rounded to whole milliseconds.
      outer.time <= inner.time && inner.time + (inner.durationMs ?? 0) <= outer.time + (outer.durationMs ?? 0) + 1;
    const match = others.find(
      ({ request, spanNames }) =>
        spanNames.length < MAX_SPANS &&
        !spanNames.includes(spanName) &&
        (contains(request, span) || contains(span, request)),
    );
    match?.spanNames.push(spanName);
    if (match) merge(match.request, span, (span.durationMs ?? 0) > (match.request.durationMs ?? 0));
    return match !== undefined;
  }

  /** Returns false if the line belongs to another request with the same id. */
  private joinLine([waiting]: Waiting<Operation>[], line: LoggedRequest<Operation>, link: Link): boolean {
    const { request, state } = waiting;
    const relation = hasText(line) ? relationOfText(waiting, line, link) : relationOfTextless(waiting, line, link);
    if (relation === 'otherRequest') return false;
    if (request.undecidedLine && line.undecidedLine) this.onAbsorbed(line.undecidedLine);
    if (relation === 'realEnd') {
      request.isFailure = waiting.failedAtFirst;
      merge(request, line, true);
      return true;
    }
    const isDurationOpen = state === 'awaitingText' || state === 'awaitingStatus';
    merge(request, line, hasText(line) || (isDurationOpen && isLonger(line, request)));
    request.signed.push(...line.signed.filter((one) => !isAmong(one, request)));
    waiting.state = stateAfter(state, line, link);
    // Lines without text are one request together, so at most one of them still counts as missing.
    if (request.missing && hasText(request)) this.onAbsorbed(request.missing.position);
    if (line.missing && (request.missing || hasText(request))) this.onAbsorbed(line.missing.position);
    request.missing = hasText(request) ? undefined : (request.missing ?? line.missing);
    return true;
  }
}

/**
 * Most programs write a request's text once, so a second text is another request for which a client sent the same id.
 * The exceptions are a program that is known to repeat it, and a pair of lines at the start and the end of a request.
 */
function relationOfText({ request, state }: Waiting, line: LoggedRequest, link: Link): Relation {
  if (state === 'awaitingText') return 'sameRequest';
  if (state === 'probablyEnded' || state === 'ended' || request.signed.length > MAX_SPANS) return 'otherRequest';
  const isEnd = hasOutcome(line, link);
  if (state === 'hasOwnOutcome' && isEnd) return 'otherRequest';
  const isPair = (state === 'hasOwnOutcome' || isEnd) && line.signed.every((one) => isAmong(one, request));
  return link.repeats || isPair ? 'sameRequest' : 'otherRequest';
}

function relationOfTextless({ request, state }: Waiting, line: LoggedRequest, link: Link): Relation {
  if (!link.hasStatus) return 'sameRequest';
  // A request ends only once, so this is another with the same id.
  if (line.missing && request.isFailure !== undefined && (request.missing || link.repeats)) return 'otherRequest';
  if (state !== 'probablyEnded' || link.repeats) return 'sameRequest';
  // A second status is the request's own only if this line's time encloses the request.
  const startsBefore = line.time - (line.durationMs ?? 0) <= request.time + CLOCK_SLACK_MS;
  return startsBefore && isLonger(line, request) ? 'realEnd' : 'otherRequest';
}

function stateAfter(state: State, line: LoggedRequest, link: Link): State {
  switch (state) {
    case 'awaitingText':
      if (!hasText(line)) return state;
      return hasOutcome(line, link) ? 'hasOwnOutcome' : 'awaitingStatus';
    case 'awaitingStatus':
      if (link.hasStatus) return hasText(line) ? 'ended' : 'probablyEnded';
      return hasText(line) && hasOutcome(line, link) ? 'hasOwnOutcome' : state;
    case 'hasOwnOutcome':
      return link.hasStatus ? 'ended' : state;
    case 'probablyEnded':
    case 'ended':
      return state;
  }
}

function merge(request: LoggedRequest, other: LoggedRequest, prefersOthersDuration: boolean): void {
  if (other.durationMs !== undefined && (prefersOthersDuration || request.durationMs === undefined)) {
    request.durationMs = other.durationMs;
    request.durationSource = other.durationSource;
  }
  request.isFailure = request.isFailure || (other.isFailure ?? request.isFailure);
  request.time = Math.min(request.time || other.time, other.time || request.time);
  request.client ??= other.client;
  request.unmarkedPath ??= other.unmarkedPath;
  request.undecidedLine ??= other.undecidedLine;
  request.status = other.status ?? request.status;
  const isKnown = ({ cause, id }: Failure): boolean =>
    request.failed.some((one) => one.cause === cause && one.id === id);
  if (request.failed.length < MAX_BATCH_ITEMS) request.failed.push(...other.failed.filter((one) => !isKnown(one)));
}

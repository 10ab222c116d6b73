// Joins the records that one request left in a log, so that it counts once and with its own duration.

import type { Client } from '../../request/client.js';
import type { Position, SkipCause } from '../line-counter.js';

/** A request waits for its other records until this many later ones have come, or they hold this much text. */
const MAX_WAITING = 20_000;
const MAX_WAITING_TEXT = 24 * 1024 * 1024;
/** How many of the latest requests in a trace a span is compared with. */
const MAX_SPANS = 32;

/** Many logs give their times in whole seconds. */
const CLOCK_SLACK_MS = 1000;

/** What ties a record to others. */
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
  /** The items with no signature. They take their share of the duration too. */
  failedCount: number;
  durationMs: number | undefined;
  durationSource: string | undefined;
  isFailure: boolean | undefined;
  /** It is 0 if the time is not known. */
  time: number;
  client: Client | undefined;
  /** Set while the only evidence is a line that shows a request without its text. */
  missing: { cause: SkipCause; position: Position } | undefined;
}

interface Waiting<Operation extends JoinedOperation = JoinedOperation> {
  readonly key: string;
  readonly request: LoggedRequest<Operation>;
  readonly textLength: number;
  readonly spanNames: string[];
  /** Whether a record with the request's text also had its outcome. */
  hasOwnOutcome: boolean;
  /** Whether the first record says that it failed, as a server's line does for GraphQL errors. */
  readonly failedAtFirst: boolean;
  /** Whether its outcome followed its text. Another text with that id is then another request. */
  isClosed: boolean;
}

const hasText = ({ signed, failedCount }: LoggedRequest): boolean => signed.length + failedCount > 0;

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
    const hasOutcome = link.hasStatus || request.durationMs !== undefined;
    const others = this.byKey.size > 0 ? this.byKey.get(key) : undefined;
    if (!others && link.spanName === undefined && !link.repeats && this.takeIfComplete(request, link, hasOutcome))
      return;
    if (others && isSpan && this.joinSpan(others, request, link)) return;
    if (others && link.spanName === undefined && this.joinLine(others, request, link, hasOutcome)) return;
    const textLength = request.signed.reduce((sum, { redactedText }) => sum + redactedText.length + 100, 0);
    const spanNames = isSpan ? [link.spanName as string] : [];
    const waiting = {
      key,
      request,
      textLength,
      spanNames,
      hasOwnOutcome: hasOutcome && hasText(request),
      failedAtFirst: request.isFailure === true,
      isClosed: false,
    };
    this.byKey.set(key, link.spanName !== undefined && others ? [...others.slice(1 - MAX_SPANS), waiting] : [waiting]);
    this.queue.push(waiting);
    this.textLength += textLength;
    if (this.queue.length > MAX_WAITING || this.textLength > MAX_WAITING_TEXT)
      this.release(Math.ceil(this.queue.length / 10));
  }

  finish(): void {
    this.release(this.queue.length);
  }

  private markComplete(id: string, signature: string): void {
    const [latest] = this.complete;
    if (latest.set(id, signature).size > MAX_WAITING) this.complete = [new Map(), latest];
  }

  private completeSignature(id: string): string | undefined {
    return this.complete[0].get(id) ?? this.complete[1].get(id);
  }

  /** The HTTP spans of a request have no document, which is no loss if another span of their trace has one. */
  private absorbIntoTrace(span: LoggedRequest, { id }: Link): boolean {
    if (span.missing) {
      if (this.completeSignature(id) === undefined) return false;
      this.onAbsorbed(span.missing.position);
      return true;
    }
    this.markComplete(id, '');
    for (const { request } of this.byKey.get(id) ?? []) {
      if (request.missing) this.onAbsorbed(request.missing.position);
      request.missing = undefined;
    }
    // A span that got no signature has been counted already, and has nothing to be joined with.
    return span.signed.length === 0;
  }

  /** Deals with a line that says all about its request, or that belongs to one that did. Most lines are such. */
  private takeIfComplete(line: LoggedRequest<Operation>, { id, hasStatus }: Link, hasOutcome: boolean): boolean {
    if (hasStatus && line.durationMs !== undefined && line.signed.length > 0) {
      this.markComplete(id, line.signed[0].signature);
      this.onRequest(line);
      return true;
    }
    const signature = this.completeSignature(id);
    if (signature === undefined || (hasText(line) && (hasOutcome || line.signed[0]?.signature !== signature)))
      return false;
    if (line.missing) this.onAbsorbed(line.missing.position);
    return true;
  }

  private release(count: number): void {
    for (const waiting of this.queue.splice(0, count)) {
      const others = this.byKey.get(waiting.key);
      if (others?.[0] === waiting && others.shift() && others.length === 0) this.byKey.delete(waiting.key);
      this.textLength -= waiting.textLength;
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

  private joinLine(
    [waiting]: Waiting<Operation>[],
    line: LoggedRequest<Operation>,
    link: Link,
    hasOutcome: boolean,
  ): boolean {
    const { request } = waiting;
    const isRepeat = (one: Operation): boolean => request.signed.some(({ signature }) => signature === one.signature);
    if (hasText(line) && hasText(request)) {
      // Most programs write one line for each request, even if a client sends the same id again.
      const isSame = link.repeats || (hasOutcome !== waiting.hasOwnOutcome && line.signed.every(isRepeat));
      if (!isSame || waiting.isClosed || (hasOutcome && waiting.hasOwnOutcome) || request.signed.length > MAX_SPANS)
        return false;
    } else if (line.missing && link.hasStatus && request.isFailure !== undefined && (request.missing || link.repeats)) {
      // A request ends only once, so this is another with the same id.
      return false;
    }
    const isLonger = (line.durationMs ?? 0) > (request.durationMs ?? -1);
    if (waiting.isClosed && !waiting.hasOwnOutcome && !link.repeats && link.hasStatus && !hasText(line)) {
      // The earlier status was that of a call made on the way if this line's time encloses the request. If it does not,
      // this line is of another request.
      const encloses = isLonger && line.time - (line.durationMs ?? 0) <= request.time + CLOCK_SLACK_MS;
      if (encloses) request.isFailure = waiting.failedAtFirst;
      if (encloses) merge(request, line, true);
      return encloses;
    }
    const wasOpen = hasText(request);
    merge(request, line, hasText(line) || (isLonger && !waiting.hasOwnOutcome && !waiting.isClosed));
    request.signed.push(...line.signed.filter((one) => !isRepeat(one)));
    request.failedCount = Math.max(request.failedCount, line.failedCount);
    waiting.hasOwnOutcome ||= hasOutcome && hasText(line);
    waiting.isClosed ||= wasOpen && link.hasStatus;
    // Lines without text are one request together, so at most one of them still counts as missing.
    if (request.missing && hasText(request)) this.onAbsorbed(request.missing.position);
    if (line.missing && (request.missing || hasText(request))) this.onAbsorbed(line.missing.position);
    request.missing = hasText(request) ? undefined : (request.missing ?? line.missing);
    return true;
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
}

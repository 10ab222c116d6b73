// The second half of the path from a log record to a summary: entries are joined into requests, and each is counted.

import type { Unsigned } from '../core/request/problem.js';
import {
  type Failure,
  isFailedStatus,
  isLocalId,
  isRefusedStatus,
  isUnsigned,
  LearnedEndpoints,
  type LoggedRequest,
  type Position,
  RequestJoiner,
  type SkipCause,
} from '../logs/index.js';
import { kindOf } from '../traffic/causes.js';
import type { Outcome } from '../traffic/summary/tally.js';
import type { Entry, LoggedOperation } from './entries.js';

export type JoinedRequest = LoggedRequest<LoggedOperation>;

/** Where the requests go: into a digest, or into the service's traffic. */
export interface RequestSink {
  record(identity: LoggedOperation, outcome: Outcome | undefined, request: JoinedRequest): void;
  recordUnsigned(unsigned: Unsigned, time: number): void;
  /** Is told what became of each line that showed a request without its text. */
  passOver?(cause: SkipCause, position: Position): void;
}

export class RequestCounter {
  private readonly joiner = new RequestJoiner<LoggedOperation>(
    (request) => this.count(request),
    (position) => this.sink.passOver?.('PartOfRequest', position),
  );

  private readonly endpoints = new LearnedEndpoints(({ count, time, first }, isToEndpoint) => {
    if (isToEndpoint) this.sink.recordUnsigned({ cause: 'BodyNotLogged', count }, time);
    for (let line = 0; line < count; line++) this.sink.passOver?.(isToEndpoint ? 'BodyNotLogged' : 'NoRequest', first);
  });

  constructor(private readonly sink: RequestSink) {}

  /** The entry's number counts from `start`. */
  add(entry: Entry, { file, number }: Position): void {
    const { durationMs, durationSource, isFailure, status, time, client, missingCause, unmarkedPath, link } = entry;
    const [signed, failed]: [LoggedOperation[], Failure[]] = [[], []];
    for (const item of entry.items) {
      if (isUnsigned(item)) failed.push(item);
      else signed.push(item);
    }
    const line = missingCause && { cause: missingCause, position: { file, number: number + entry.number } };
    const [missing, undecidedLine] = line?.cause === 'NoRequest' ? [undefined, line.position] : [line, undefined];
    this.joiner.add(
      {
        signed,
        failed,
        durationMs,
        durationSource,
        isFailure,
        status,
        time,
        client,
        missing,
        unmarkedPath,
        undecidedLine,
      },
      link && isLocalId(link.id) ? { ...link, id: `${file} ${link.id}` } : link,
    );
  }

  /** Counts at most so many of the requests that still wait for further lines. Returns whether any are left. */
  flush(most = Number.POSITIVE_INFINITY): boolean {
    return this.joiner.finish(most);
  }

  /** Call this at the end of a log. Until then, a later line may still show that a path is an endpoint. */
  finish(): void {
    this.flush();
    this.endpoints.finish();
  }

  private count(request: JoinedRequest): void {
    const { signed, failed, missing, status, time } = request;
    this.countPath(request);
    if (missing) this.sink.passOver?.(missing.cause, missing.position);
    for (const unsigned of missing ? [...failed, { cause: missing.cause }] : failed) {
      const didNotRun = isRefusedStatus(status) && kindOf(unsigned.cause) === 'unaccounted';
      this.sink.recordUnsigned(didNotRun ? { cause: 'RefusedByServer' } : unsigned, time);
    }
    const outcome = outcomeOf(request);
    for (const identity of signed) this.sink.record(identity, outcome, request);
  }

  private countPath({ signed, failed, missing, unmarkedPath, undecidedLine, status, time }: JoinedRequest): void {
    if (unmarkedPath === undefined) return;
    const mayHaveRun = !isRefusedStatus(status);
    if (mayHaveRun && signed.length > 0) this.endpoints.add(unmarkedPath);
    if (!undecidedLine) return;
    if (signed.length + failed.length > 0 || missing) this.sink.passOver?.('PartOfRequest', undecidedLine);
    else if (mayHaveRun) this.endpoints.addTextless(unmarkedPath, time, undecidedLine);
    else this.sink.passOver?.('NoRequest', undecidedLine);
  }
}

/** Nobody knows which item of a batch took the time or had the errors. Only its HTTP status holds for each. */
function outcomeOf({ signed, failed, durationMs, isFailure, status }: JoinedRequest): Outcome | undefined {
  if (durationMs === undefined && isFailure === undefined) return undefined;
  if (signed.length + failed.length === 1) return { durationMs, isFailure };
  return { isBatched: true, isFailure: status === undefined ? undefined : isFailedStatus(status) };
}

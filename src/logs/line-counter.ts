// Counts what became of each line, by cause, and remembers where each cause first occurred.

import { HASURA } from './producers.js';

/** The causes for passing over a line that plainly holds no request, or none that is still to be counted. */
export type HarmlessCause = 'NoRequest' | 'PlainText' | 'PartOfRequest';

/** The causes for passing over a line that may have held a request. The report counts these as unaccounted. */
const UNREAD_CAUSES = ['DamagedRecord', 'UnreadText', 'LineTooLong', 'BodyNotLogged', HASURA.missingTextCause] as const;

export type SkipCause = HarmlessCause | (typeof UNREAD_CAUSES)[number] | 'CannotAnnotate';

export type LineFate = 'signed' | 'failed' | 'passedOver';

/** `file` is an index into the command's files. In an export, `number` counts records instead of lines. */
export interface Position {
  readonly file: number;
  readonly number: number;
}

export interface CauseCount {
  readonly fate: LineFate;
  /** A `SkipCause`, or for a failed line its error's code. It is empty for a signed line. */
  readonly cause: string;
  count: number;
  first: Position;
}

export class LineCounter {
  private readonly byCause = new Map<string, CauseCount>();

  add(fate: LineFate, cause: string, number: number, file = 0, count = 1): void {
    const known = this.byCause.get(cause);
    if (!known) {
      this.byCause.set(cause, { fate, cause, count, first: { file, number } });
      return;
    }
    known.count += count;
    if ((file - known.first.file || number - known.first.number) < 0) known.first = { file, number };
  }

  /** Adds the counts of a block, whose numbers begin after `start`. */
  addBlock(counts: CauseCount[], start: Position): void {
    for (const { fate, cause, count, first } of counts) {
      this.add(fate, cause, start.number + first.number, start.file, count);
    }
  }

  /** The commonest first. */
  counts(): CauseCount[] {
    return [...this.byCause.values()].sort((a, b) => b.count - a.count || a.cause.localeCompare(b.cause));
  }

  countOf(cause: SkipCause): number {
    return this.byCause.get(cause)?.count ?? 0;
  }

  unread(): CauseCount[] {
    return UNREAD_CAUSES.flatMap((cause) => this.byCause.get(cause) ?? []);
  }

  /** `overlong` counts those of `passedOver` that were too long to read. */
  lines(): Record<LineFate | 'overlong', number> {
    const lines = { signed: 0, failed: 0, passedOver: 0, overlong: this.countOf('LineTooLong') };
    for (const { fate, count } of this.byCause.values()) lines[fate] += count;
    return lines;
  }
}

// The values that replicas keep in Redis, and the work of merging them. Each is a line of JSON and then a packed history.

import { boolean, integer, object, type Static } from '../../util/json-schema.js';
import { concatInTurns } from '../../util/turns.js';
import { mergeCoverage, overlapWith, SPAN } from '../summary/coverage.js';
import {
  EMPTY_HISTORY,
  type FoldContext,
  type History,
  historyOf,
  mergeHistories,
  periodAt,
  type Retention,
  trimHistory,
  withoutRepeats,
} from '../summary/history.js';
import { textBytesOf } from '../summary/operation.js';
import { boundsFor, EMPTY_SUMMARY, type Summary, trim } from '../summary/summary.js';
import { COUNT, type Combine, sum, TIME } from '../summary/tally.js';
import { ajv, DamagedDataError } from './format.js';
import { pack, unpack } from './packing.js';

const RETENTION = { maxEntries: COUNT, keepMs: COUNT };

/** Stands before one replica's summary of one period, which is packed as the table of a history. */
const PIECE_HEAD = object({
  ...RETENTION,
  span: SPAN,
  /** Whether the period has ended, so that the value will not change any more. */
  isFinal: boolean(),
  /** By Redis's clock, and how far the replica's own is ahead of that. */
  writtenAt: TIME,
  skewMs: integer(),
});
export type PieceHead = Static<typeof PIECE_HEAD>;

/** Stands before the folded history. `statedAt` is when a replica last asked for so large a retention. */
const HISTORY_HEAD = object({ ...RETENTION, statedAt: TIME });
export type HistoryHead = Static<typeof HISTORY_HEAD>;

export const isPieceHead = ajv.compile<PieceHead>(PIECE_HEAD);
export const isHistoryHead = ajv.compile<HistoryHead>(HISTORY_HEAD);

export interface Value<Head> {
  readonly head: Head;
  readonly packed: Uint8Array;
}

export function writeValue<Head>({ head, packed }: Value<Head>): Promise<Buffer> {
  return concatInTurns([Buffer.from(`${JSON.stringify(head)}\n`), packed]);
}

/** Gives undefined for a value that is damaged. */
export function readValue<Head>(bytes: Buffer, isHead: (head: unknown) => head is Head): Value<Head> | undefined {
  const end = bytes.indexOf('\n');
  try {
    const head: unknown = JSON.parse(bytes.toString('utf8', 0, end));
    return isHead(head) ? { head, packed: bytes.subarray(end + 1) } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The largest retention that any replica asks for. It holds for as long as that replica would keep its data, so one with
 * a smaller table shrinks nothing, even while it runs alone.
 */
export function sharedRetention(asked: Retention[], stored: HistoryHead | undefined, now: number): HistoryHead {
  const largest = (all: Retention[]): Retention => ({
    maxEntries: Math.max(...all.map(({ maxEntries }) => maxEntries)),
    keepMs: Math.max(...all.map(({ keepMs }) => keepMs)),
  });
  const { maxEntries, keepMs } = largest(asked);
  const isOutdone =
    !stored || now - stored.statedAt > stored.keepMs || (maxEntries >= stored.maxEntries && keepMs >= stored.keepMs);
  return isOutdone
    ? { maxEntries, keepMs, statedAt: now }
    : { ...largest([...asked, stored]), statedAt: stored.statedAt };
}

/** A piece counts once, however often it is written. If an earlier state of it was folded, the two cannot be added. */
export function howToAdd(folded: History, { span }: PieceHead): Combine | undefined {
  return { all: undefined, some: Math.max, none: sum }[overlapWith(folded.table.coverage, span)];
}

export interface MergeOrder {
  /** The folded history so far. */
  readonly base?: Uint8Array | undefined;
  readonly pieces: Value<PieceHead>[];
  /** Set if the result is the next folded history. */
  readonly fold?: FoldContext & {
    /** Whether a damaged value was dropped, which the history must remember as a gap. */
    readonly hasLoss: boolean;
  };
  readonly retention: Retention;
  readonly now: number;
}

export interface Merged {
  readonly packed: Uint8Array;
  readonly hasDamage: boolean;
}

/** This is heavy for a large fleet, so it runs on a worker thread. */
export async function mergeValues({ base, pieces, fold, retention, now }: MergeOrder): Promise<Merged> {
  let hasDamage = false;
  const read = (packed: Uint8Array, table = EMPTY_SUMMARY): Promise<History> =>
    unpack(packed, table).catch((error) => {
      if (!(error instanceof DamagedDataError)) throw error;
      hasDamage = true;
      return { table, periods: [] };
    });
  const folded = base ? await read(base) : EMPTY_HISTORY;
  let history = folded;
  for (const { index, combine, values } of groupsOf(pieces, folded)) {
    let summary = EMPTY_SUMMARY;
    for (const packed of values) {
      summary = (await read(packed, summary)).table;
      if (isFarTooLarge(summary, retention)) summary = await trim(summary, boundsFor(retention.maxEntries), now);
    }
    history = await mergeHistories(history, await historyOf({ index, summary }), combine);
    if (isFarTooLarge(history.table, retention)) history = await trimHistory(history, retention, now, fold);
  }
  history = await (fold ? trimHistory(history, retention, now, fold) : withoutRepeats(history));
  if (hasDamage || fold?.hasLoss) {
    const coverage = mergeCoverage(history.table.coverage, {
      spans: [],
      gaps: [{ from: now, until: now, cause: 'DataLost' }],
    });
    history = { ...history, table: { ...history.table, coverage } };
  }
  return { packed: await pack(history), hasDamage };
}

interface Group {
  readonly index: number;
  readonly combine: Combine;
  readonly values: Uint8Array[];
}

/** The pieces that are not yet folded, by their period and by how they are added to the history. */
function groupsOf(pieces: Value<PieceHead>[], folded: History): Group[] {
  const groups: Group[] = [];
  for (const { head, packed } of pieces) {
    const [index, combine] = [periodAt(head.span.from), howToAdd(folded, head)];
    const group = groups.find((known) => known.index === index && known.combine === combine);
    if (group) group.values.push(packed);
    else if (combine) groups.push({ index, combine, values: [packed] });
  }
  return groups;
}

/** Trimming early can drop what a later piece would have made busy, so it is done only to bound the memory. */
function isFarTooLarge({ operations, ids }: Summary, { maxEntries }: Retention): boolean {
  const bounds = boundsFor(maxEntries);
  let bytes = 0;
  for (const operation of operations.values()) bytes += textBytesOf(operation) + 100 * operation.clients.length;
  return bytes > 3 * bounds.textBytes || ids.size > 3 * bounds.ids;
}

// A long-term table, and the periods of the last two hours. A request is recorded once, in the summary of its period.
// That summary is then folded into the history: who sent what goes into the table, and how it ended stays in the period.

import { trimCoverage } from './coverage.js';
import { emptyOperation, type Operation } from './operation.js';
import {
  type Bounds,
  boundsFor,
  countAsUnlisted,
  EMPTY_SUMMARY,
  mapOperations,
  merge,
  type Summary,
  trim,
} from './summary.js';
import { type Combine, sum } from './tally.js';

export const PERIOD_MS = 5 * 60_000;
export const KEPT_PERIODS = 24;
/** With the one that is running, so the latest figures cover 10 to 15 minutes. */
export const RECENT_PERIODS = 3;
/** A replica that was cut off can deliver a request this long after another has reported its outcome. */
const MAX_WAIT_MS = KEPT_PERIODS * PERIOD_MS;

export interface Period {
  /** Its start, divided by `PERIOD_MS`. */
  readonly index: number;
  readonly summary: Summary;
}

export interface History {
  readonly table: Summary;
  /** The oldest first. Only the figures of their operations count. */
  readonly periods: readonly Period[];
}

export const EMPTY_HISTORY: History = { table: EMPTY_SUMMARY, periods: [] };

/** `OPERATIONS_MAX` and `OPERATIONS_KEEP_DAYS`. */
export interface Retention {
  readonly maxEntries: number;
  readonly keepMs: number;
}

export function periodAt(time: number): number {
  return Math.floor(time / PERIOD_MS);
}

/**
 * The history of one period. It is usually made for a single reply, so it copies as little as it can. Only the table's
 * entries are copied, because their counts must not change while that reply is made.
 */
export async function historyOf({ index, summary }: Period): Promise<History> {
  const { operations, steps } = summary;
  const table = await mapOperations({ ...summary, steps: EMPTY_SUMMARY.steps }, (operation) => ({
    ...operation,
    tally: tallyForTable(operation),
    durations: undefined,
  }));
  return { table, periods: [{ index, summary: { ...EMPTY_SUMMARY, operations, steps } }] };
}

/** For a history that is kept or stored. It leaves the texts and names to the table, and the figures to the periods. */
export async function withoutRepeats({ table, periods }: History): Promise<History> {
  const slim: Period[] = [];
  for (const { index, summary } of periods) slim.push({ index, summary: await mapOperations(summary, onlyFigures) });
  return { table: await mapOperations(table, withoutFigures), periods: slim };
}

export async function mergeHistories(a: History, b: History, combine: Combine = sum): Promise<History> {
  const byIndex = new Map(a.periods.map(({ index, summary }) => [index, summary]));
  for (const { index, summary } of b.periods)
    byIndex.set(index, await merge(byIndex.get(index) ?? EMPTY_SUMMARY, summary, combine));
  const periods = [...byIndex].map(([index, summary]) => ({ index, summary })).sort((x, y) => x.index - y.index);
  return { table: await merge(a.table, b.table, combine), periods };
}

/** What a fold of the shared history must know about the other data in Redis. */
export interface FoldContext {
  /** When the oldest piece ended. The history must still recognize that one at the next fold. */
  readonly heldSince: number;
  /** The signatures in release 0.3's table. Their outcomes keep waiting, because only a read merges the two tables. */
  readonly knownElsewhere?: ReadonlySet<string> | undefined;
}

/** Forgets what is too old, and brings the rest within bounds. */
export async function trimHistory(
  history: History,
  retention: Retention,
  now: number,
  fold?: FoldContext,
): Promise<History> {
  const { table, periods } = await withoutRepeats(history);
  const kept: Period[] = [];
  for (const { index, summary } of periods) {
    const age = periodAt(now) - index;
    if (Math.abs(age) > KEPT_PERIODS) continue;
    const isRecent = age < RECENT_PERIODS;
    const figures = isRecent ? summary : await mapOperations(summary, withoutClients);
    const trimmed = await trim(figures, periodBounds(retention.maxEntries, isRecent), now);
    kept.push({ index, summary: { ...trimmed, counts: EMPTY_SUMMARY.counts } });
  }
  return { table: await trimTable(table, retention, now, fold), periods: kept };
}

/** The coverage is cut at the same time as the rest, so that nothing that was forgotten looks unused. */
export async function trimTable(
  table: Summary,
  { maxEntries, keepMs }: Retention,
  now: number,
  { heldSince, knownElsewhere }: FoldContext = { heldSince: now },
): Promise<Summary> {
  const cutoff = Math.max(0, now - keepMs);
  const counts = new Map([...table.counts].filter(([, { lastSeen }]) => lastSeen >= cutoff));
  const { operations } = await mapOperations(table, (operation) => {
    const { signature, count, firstSeen, lastSeen } = operation;
    if (lastSeen < cutoff) return undefined;
    // No request will come for these outcomes any more. From now on they are counted by day, so that `days` can exclude them.
    if (count === 0 && now - firstSeen > MAX_WAIT_MS && !knownElsewhere?.has(signature)) {
      countAsUnlisted(counts, operation);
      return undefined;
    }
    const isCurrent = ({ lastSeen }: { lastSeen: number }): boolean => lastSeen >= cutoff;
    return operation.clients.every(isCurrent)
      ? operation
      : { ...operation, clients: operation.clients.filter(isCurrent) };
  });
  const current: Summary = {
    ...table,
    operations,
    counts,
    ids: new Map([...table.ids].filter(([, { lastSeen, signedAt = 0 }]) => Math.max(lastSeen, signedAt) >= cutoff)),
    coverage: trimCoverage(table.coverage, cutoff, now, heldSince),
  };
  return trim(current, boundsFor(maxEntries), now);
}

/** The older periods only show how the busier operations have changed, so they get less memory. */
function periodBounds(maxEntries: number, isRecent: boolean): Bounds {
  const entries = isRecent ? maxEntries : Math.min(maxEntries, Math.max(1000, Math.ceil(maxEntries / 5)));
  return { ...boundsFor(entries), detailBytes: Math.max(1000, entries) * (isRecent ? 2000 : 1000) };
}

/** An entry that has only outcomes keeps their tally, because nothing else tells how many requests it stands for. */
function tallyForTable({ count, tally }: Operation): Operation['tally'] {
  return count === 0 ? tally : undefined;
}

function withoutFigures(operation: Operation): Operation {
  const tally = tallyForTable(operation);
  if (tally === operation.tally && !operation.clients.some((row) => row.tally)) return operation;
  return { ...operation, tally, clients: operation.clients.map((row) => ({ ...row, tally: undefined })) };
}

function onlyFigures(operation: Operation): Operation {
  const { signature, text, count, clients, tally, durations } = operation;
  if (text === '') return operation;
  return { ...emptyOperation(signature), count, clients: clients.filter((row) => row.tally), tally, durations };
}

function withoutClients(operation: Operation): Operation {
  return operation.clients.length === 0 ? operation : { ...operation, clients: [] };
}

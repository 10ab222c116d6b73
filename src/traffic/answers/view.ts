// What every answer is made from, whether it is about one replica, the fleet or a log.

import { forEachInTurns } from '../../util/turns.js';
import type { Cause, IncompleteCause } from '../causes.js';
import type { DailyCount } from '../summary/counts.js';
import { observedUntil } from '../summary/coverage.js';
import { type History, PERIOD_MS, type Period, periodAt, RECENT_PERIODS } from '../summary/history.js';
import { emptyOperation, mergeOperations, needsSchema, type Operation } from '../summary/operation.js';
import { addCount, countAsUnlisted, type Summary } from '../summary/summary.js';
import type { Step } from '../summary/timeline.js';
import type { Evidence } from './evidence.js';

export const SCOPES = ['replica', 'all'] as const;
export type Scope = (typeof SCOPES)[number];

export interface View {
  readonly operations: Operation[];
  /** The signed requests. */
  readonly total: number;
  readonly evidence: Evidence;
  readonly steps: Step[];
  /** The operation's outcomes: in the service those of the latest minutes, and in a log all. */
  recentOf(operation: Operation): Operation | undefined;
  /** Its outcomes before those. Only the service has them. */
  earlierOf?(operation: Operation): Operation | undefined;
}

export interface ServiceView extends View {
  readonly scope: Scope;
  readonly periods: readonly Period[];
  /** The time from which `recentOf` has outcomes, or 0 if it has none. */
  readonly outcomesSince: number;
}

/** One replica's history or the fleet's, at one moment. */
export interface Reading {
  readonly history: History;
  readonly scope: Scope;
  readonly now: number;
  readonly incomplete: IncompleteCause[];
  /** Set if the table's counts and its remainder overlap, so that their sum would be too high. */
  readonly total?: number;
}

export async function serviceView({
  history: { table, periods },
  scope,
  now,
  incomplete,
  total,
}: Reading): Promise<ServiceView> {
  const { from, gaps } = observedUntil(table.coverage, now);
  const since = gaps.at(-1)?.until ?? from;
  const counts = await countsOf(table);
  const firstRecent = periodAt(now) - RECENT_PERIODS + 1;
  const steps = periods.flatMap(({ summary }) => [...summary.steps.values()]);
  const reported = steps.filter(
    ({ start, tally }) => start >= firstRecent * PERIOD_MS && Object.values(tally).some(Boolean),
  );
  return {
    scope,
    operations: [...table.operations.values()].filter(({ count }) => count > 0),
    total: total ?? totalOf(table),
    evidence: { from, since, until: now, gaps, counts, incomplete },
    steps,
    periods,
    outcomesSince: reported.length > 0 ? Math.max(from, Math.min(...reported.map(({ start }) => start))) : 0,
    recentOf: mergedOver(periods.filter(({ index }) => index >= firstRecent)),
    earlierOf: mergedOver(periods.filter(({ index }) => index < firstRecent)),
  };
}

export function totalOf({ operations, counts }: Summary): number {
  let total = 0;
  for (const { count } of operations.values()) total += count;
  for (const { cause, count } of counts.values()) if (cause === 'NotInTable') total += count;
  return total;
}

/** The summary's counts, with its pending ids and the requests whose fields their entry does not tell. */
export async function countsOf(summary: Summary): Promise<DailyCount[]> {
  const counts = new Map(summary.counts);
  for (const { count, lastSeen } of summary.ids.values())
    addCount(counts, 'PersistedQueryOnly', 'PersistedQueryOnly', count, lastSeen);
  await forEachInTurns(summary.operations.values(), (operation) => {
    const [cause, count] = unexaminedOf(operation);
    addCount(counts, cause, '', count, operation.lastSeen);
    if (operation.count === 0) countAsUnlisted(counts, operation);
  });
  return [...counts.values()];
}

/** The cause and number of an entry's requests whose fields its texts do not tell. */
export function unexaminedOf({ algorithm, text, isTruncated, count, unexamined }: Operation): [Cause, number] {
  if (text === '') return ['NoText', count];
  return isTruncated && !needsSchema(algorithm) ? ['TextTruncated', count] : ['NoStructuralText', unexamined];
}

/** An operation's figures in one period. */
export function figuresIn({ summary }: Period, { signature, operationType }: Operation): Operation | undefined {
  const figures = summary.operations.get(signature);
  if (!figures?.tally || operationType !== 'subscription') return figures;
  // The replica that got a subscription's outcome may not have known its type, and so has kept its duration.
  const untimed = <Row extends Pick<Operation, 'tally'>>(row: Row): Row => ({
    ...row,
    tally: row.tally && { ...row.tally, timed: 0, totalMs: 0 },
  });
  return { ...untimed(figures), durations: undefined, clients: figures.clients.map(untimed) };
}

function mergedOver(periods: Period[]): (operation: Operation) => Operation | undefined {
  return (operation) => {
    const all = periods.flatMap((period) => figuresIn(period, operation) ?? []);
    return all.length <= 1 ? all[0] : all.reduce((a, b) => mergeOperations(a, b), emptyOperation(operation.signature));
  };
}

// A table of operations as JSON: what `digest --json` prints and `GET /operations/report` gives, and what
// `digest --since` and `check` read.

import type { AlgorithmName, OperationType } from '../../normalizer/index.js';
import { mapInTurns } from '../../util/turns.js';
import { NOT_IN_TABLE } from '../summary/counts.js';
import type { Operation } from '../summary/operation.js';
import type { TableView } from '../summary/summary.js';
import { type Histogram, NO_OUTCOMES, type OutcomeSummary, roundedMs } from '../summary/tally.js';
import type { TimelineRows } from '../summary/timeline.js';
import type { ClientRow } from './client-totals.js';
import { type Accounting, accountingOf } from './evidence.js';
import type { DeprecatedUsage } from './field-usage.js';

export const REPORT_FORMAT = 'graphql-signature-digest';
/** Fields may be added within a version. Every later release must be able to read a report of this version. */
export const REPORT_VERSION = 1;

export interface ReportRow extends OutcomeSummary {
  signature: string;
  /** Null for a signature that a log had without its text. */
  algorithm: AlgorithmName | null;
  operationType: OperationType | null;
  names: string[];
  summary: string;
  count: number;
  /** Of the total time if there are durations, and otherwise of the requests. */
  share: number;
  /** Set if the table was full before it got its entry, so that its figures may be too low. */
  partial?: true | undefined;
  histogram?: Histogram | undefined;
  clients: ClientRow[];
  firstSeen: string | null;
  lastSeen: string | null;
  change?: 'new' | 'slower' | undefined;
  medianMsBefore?: number | undefined;
  normalized: string | null;
  truncated?: true | undefined;
  /** Only under `typed`: the `structural` texts that have this signature. */
  structural?: string[] | undefined;
}

/** What a comparison needs of an earlier report's row. */
export type BaselineRow = Pick<ReportRow, 'signature' | 'names' | 'summary' | 'count' | 'medianMs'>;

export interface LineCounts {
  signed: number;
  failed: number;
  passedOver: number;
  /** Those of `passedOver` that were too long to read. */
  overlong: number;
}

export interface Report extends Accounting, Partial<DeprecatedUsage> {
  format: typeof REPORT_FORMAT;
  version: number;
  /** Null if no operation's algorithm is known. */
  algorithm: AlgorithmName | null;
  /** The time range that it covers, if that is known. */
  since: string | null;
  until: string | null;
  /** The logs that it was made from, or which table of the service. */
  source: string[];
  timeline?: TimelineRows | undefined;
  /** In the service's report, each request counts as a line. */
  lines: LineCounts;
  total: number;
  totalMs: number | null;
  /** The signed requests that no listed operation counts. */
  other: Pick<ReportRow, 'count' | 'share' | 'totalMs'>;
  operations: ReportRow[];
  gone?: BaselineRow[] | undefined;
}

export interface ReportOptions {
  readonly algorithm: AlgorithmName;
  readonly source: string[];
  /** In milliseconds since 1970, or 0 if it is not known. */
  readonly until: number;
  readonly timeline?: TimelineRows | undefined;
  readonly limit?: number;
  readonly lines?: LineCounts;
  /** The duration of all requests together, including those without a row. */
  readonly totalMs?: number | undefined;
}

export function isoTime(ms: number): string | null {
  return ms === 0 ? null : new Date(ms).toISOString();
}

/** The operations are ranked by total time, and then by count. */
export async function reportOf(view: TableView, options: ReportOptions): Promise<Report> {
  const { algorithm, source, until, timeline, limit, lines } = options;
  const rows = await mapInTurns(view.operations, rowOf);
  // The service's counts go on growing while the rows are made, so the totals come from the rows.
  const notInTable = view.unlisted[NOT_IN_TABLE] ?? 0;
  const total = sumOf(rows, 'count') + notInTable;
  const totalMs = options.totalMs ?? (rows.some(({ timed }) => timed) ? sumOf(rows, 'totalMs') : undefined);
  const shareOf = (count: number, ms: number): number => (totalMs ? ms / totalMs : count / Math.max(1, total));
  const ifTimed = (ms: number): number | null => (totalMs === undefined ? null : roundedMs(ms));
  const listed = rows.sort((a, b) => (b.totalMs ?? 0) - (a.totalMs ?? 0) || b.count - a.count).slice(0, limit);
  for (const row of listed) row.share = shareOf(row.count, row.totalMs ?? 0);
  const otherCount = total - sumOf(listed, 'count');
  const otherMs = otherCount > 0 ? Math.max(0, (totalMs ?? 0) - sumOf(listed, 'totalMs')) : 0;
  const unsigned = Object.values(view.unlisted).reduce((sum, count) => sum + count, 0) - notInTable;
  return {
    format: REPORT_FORMAT,
    version: REPORT_VERSION,
    algorithm,
    source,
    since: isoTime(view.since),
    until: isoTime(until),
    timeline,
    lines: lines ?? { signed: total, failed: unsigned, passedOver: 0, overlong: 0 },
    total,
    totalMs: ifTimed(totalMs ?? 0),
    other: { count: otherCount, share: shareOf(otherCount, otherMs), totalMs: ifTimed(otherMs) },
    ...accountingOf(view),
    operations: listed,
  };
}

function sumOf(rows: ReportRow[], key: 'count' | 'totalMs'): number {
  return rows.reduce((sum, row) => sum + (row[key] ?? 0), 0);
}

function rowOf(operation: Operation): ReportRow {
  const { signature, algorithm, operationType, names, summary, count, outcomes, clientRows, text, variants } =
    operation;
  return {
    signature,
    algorithm,
    operationType,
    names,
    summary,
    count,
    share: 0,
    partial: operation.isPartial || undefined,
    ...(outcomes?.summary() ?? NO_OUTCOMES),
    histogram: outcomes?.histogram(),
    clients: clientRows,
    firstSeen: isoTime(operation.firstSeen),
    lastSeen: isoTime(operation.lastSeen),
    normalized: text || null,
    truncated: operation.isTruncated || undefined,
    structural: variants.length > 0 ? variants : undefined,
  };
}

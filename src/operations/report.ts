// A table of operations as JSON: what `digest --json` prints and `GET /operations/report` gives, and what
// `digest --since` and `check` read.

import type { AlgorithmName, OperationType } from '../normalizer/index.js';
import { type Accounting, accountingOf } from './accounting.js';
import type { DeprecatedUsage } from './field-usage.js';
import type { Operation } from './operation.js';
import { type TableView, totalOf } from './table.js';

export const REPORT_FORMAT = 'graphql-signature-digest';
/** Fields may be added within a version. Every later release must be able to read a report of this version. */
export const REPORT_VERSION = 1;

export interface ReportRow {
  signature: string;
  algorithm: AlgorithmName;
  operationType: OperationType | null;
  names: string[];
  summary: string;
  count: number;
  /** Of the total time if there are durations, and otherwise of the requests. */
  share: number;
  totalMs: number | null;
  medianMs: number | null;
  p95Ms: number | null;
  p99Ms: number | null;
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
  algorithm: AlgorithmName;
  since: string | null;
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
  readonly limit?: number;
  readonly lines?: LineCounts;
  /** The duration of all requests together, if any had one. */
  readonly totalMs?: number | undefined;
}

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;
const timeOf = (operation: Operation): number => operation.timings?.totalMs ?? 0;

export function isoTime(ms: number): string | null {
  return ms === 0 ? null : new Date(ms).toISOString();
}

/** The operations are ranked by total time, and then by count. */
export function reportOf(view: TableView, { algorithm, limit, lines, totalMs }: ReportOptions): Report {
  const total = totalOf(view);
  const shareOf = (count: number, ms: number): number => (totalMs ? ms / totalMs : count / Math.max(1, total));
  const ifTimed = (ms: number): number | null => (totalMs === undefined ? null : rounded(ms));
  const listed = view.operations.toSorted((a, b) => timeOf(b) - timeOf(a) || b.count - a.count).slice(0, limit);
  const otherCount = listed.reduce((rest, { count }) => rest - count, total);
  const otherMs =
    otherCount > 0
      ? Math.max(
          0,
          listed.reduce((rest, one) => rest - timeOf(one), totalMs ?? 0),
        )
      : 0;
  const unsigned =
    Object.values(view.unlisted).reduce((sum, count) => sum + count, 0) - totalOf({ ...view, operations: [] });
  return {
    format: REPORT_FORMAT,
    version: REPORT_VERSION,
    algorithm,
    since: isoTime(view.since),
    lines: lines ?? { signed: total, failed: unsigned, passedOver: 0, overlong: 0 },
    total,
    totalMs: ifTimed(totalMs ?? 0),
    other: { count: otherCount, share: shareOf(otherCount, otherMs), totalMs: ifTimed(otherMs) },
    ...accountingOf(view),
    operations: listed.map((operation) => rowOf(operation, shareOf(operation.count, timeOf(operation)))),
  };
}

function rowOf(operation: Operation, share: number): ReportRow {
  const { signature, algorithm, operationType, names, summary, count, timings, text, variants } = operation;
  const [totalMs = null, medianMs = null, p95Ms = null, p99Ms = null] = timings
    ? [timings.totalMs, ...timings.percentiles([0.5, 0.95, 0.99])].map(rounded)
    : [];
  return {
    signature,
    algorithm,
    operationType,
    names,
    summary,
    count,
    share,
    totalMs,
    medianMs,
    p95Ms,
    p99Ms,
    firstSeen: isoTime(operation.firstSeen),
    lastSeen: isoTime(operation.lastSeen),
    normalized: text || null,
    truncated: operation.isTruncated || undefined,
    structural: variants.length > 0 ? variants : undefined,
  };
}

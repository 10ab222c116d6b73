// A digest as data: what `--json` prints and `--since` reads, and what the table and the page show.

import type { Ranking, TimedOperation } from '../cli/digest/ranking.js';
import type { LineCounts } from '../logs/line-reader.js';
import type { AlgorithmName, OperationType, Schema } from '../normalizer/index.js';
import type { DeprecatedUse } from '../util/format.js';
import { deprecatedInUse } from './deprecated.js';

export const FORMAT = 'graphql-signature-digest';
/** A file of any earlier version must stay readable. */
export const VERSION = 1;
const SLOWER_FACTOR = 1.2;

export interface Row {
  signature: string;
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
  change?: 'new' | 'slower' | undefined;
  medianMsBefore?: number | undefined;
  normalized: string | null;
}

export type BaselineRow = Pick<Row, 'signature' | 'names' | 'summary' | 'count' | 'medianMs'>;

export interface Report {
  format: typeof FORMAT;
  version: number;
  algorithm: AlgorithmName;
  lines: LineCounts;
  total: number;
  totalMs: number | null;
  /** What no listed operation counts. */
  other: Pick<Row, 'count' | 'share' | 'totalMs'>;
  operations: Row[];
  gone?: BaselineRow[] | undefined;
  /** These two only with a schema. */
  deprecated?: DeprecatedUse[];
  /** The requests and failed lines whose fields are unknown. */
  unaccounted?: number;
}

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

export interface Findings {
  readonly ranking: Ranking;
  readonly algorithm: AlgorithmName;
  readonly schema: Schema | undefined;
  readonly lines: LineCounts;
  readonly baseline: Map<string, BaselineRow> | undefined;
}

export function reportOf({ ranking, algorithm, schema, lines, baseline }: Findings, limit: number): Report {
  const { table, timings } = ranking;
  const shareOf = (count: number, ms: number): number =>
    timings.totalMs > 0 ? ms / timings.totalMs : count / Math.max(1, table.total);
  const timed = (ms: number): number | null => (timings.count > 0 ? rounded(ms) : null);
  const listed = ranking.ranked().slice(0, limit);
  const otherCount = listed.reduce((rest, { count }) => rest - count, table.total);
  const otherMs =
    otherCount > 0
      ? Math.max(
          0,
          listed.reduce((rest, entry) => rest - entry.timings.totalMs, timings.totalMs),
        )
      : 0;
  return {
    format: FORMAT,
    version: VERSION,
    algorithm,
    lines,
    total: table.total,
    totalMs: timed(timings.totalMs),
    other: { count: otherCount, share: shareOf(otherCount, otherMs), totalMs: timed(otherMs) },
    operations: listed.map((entry) => rowOf(entry, shareOf(entry.count, entry.timings.totalMs), baseline)),
    gone: baseline && [...baseline.values()].filter(({ signature }) => !table.get(signature)),
    ...(schema && {
      deprecated: deprecatedInUse(table.all(), schema, limit),
      unaccounted: table.unaccounted() + lines.failed,
    }),
  };
}

function rowOf(entry: TimedOperation, share: number, baseline: Findings['baseline']): Row {
  const { signature, names, summary, count, timings, text } = entry;
  const [totalMs = null, medianMs = null, p95Ms = null, p99Ms = null] =
    timings.count > 0 ? [timings.totalMs, ...timings.percentiles([0.5, 0.95, 0.99])].map(rounded) : [];
  const before = baseline?.get(signature);
  const medianMsBefore = before?.medianMs ?? undefined;
  const isSlower = medianMs !== null && medianMsBefore !== undefined && medianMs > medianMsBefore * SLOWER_FACTOR;
  const change = baseline && !before ? 'new' : isSlower ? 'slower' : undefined;
  const operationType = entry.hasNoType ? null : entry.operationType;
  return {
    signature,
    operationType,
    names,
    summary,
    count,
    share,
    totalMs,
    medianMs,
    p95Ms,
    p99Ms,
    change,
    medianMsBefore,
    normalized: text || null,
  };
}

export function duration(ms: number | null | undefined): string {
  if (ms === null || ms === undefined) return '-';
  if (ms >= 3_600_000) return `${(ms / 3_600_000).toFixed(1)} h`;
  if (ms >= 1000) return `${(ms / 1000).toFixed(ms < 100_000 ? 1 : 0)} s`;
  return `${ms.toFixed(ms < 1 ? 2 : ms < 100 ? 1 : 0)} ms`;
}

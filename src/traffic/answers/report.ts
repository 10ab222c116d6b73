// A table of operations as JSON: what `digest --json` prints and `GET /operations/report` gives, and what
// `digest --since` and `check` read.

import { ALGORITHM_NAMES, type AlgorithmName } from '../../normalizer/index.js';
import { jsonInPieces } from '../../util/format.js';
import {
  array,
  boolean,
  integer,
  nullable,
  number,
  object,
  oneOf,
  type Static,
  string,
} from '../../util/json-schema.js';
import { mapInTurns, sortInTurns } from '../../util/turns.js';
import { CAUSES_OF_SIGNED, kindOf } from '../causes.js';
import { DAILY_COUNT } from '../summary/counts.js';
import { GAP } from '../summary/coverage.js';
import { countsUpTo, type Durations } from '../summary/durations.js';
import type { Operation } from '../summary/operation.js';
import { roundedMs, TIME } from '../summary/tally.js';
import { inStepsOf, type Step } from '../summary/timeline.js';
import { ENTRY_PROPERTIES, entryOf } from './entry.js';
import { ASSESSMENT_PROPERTIES, assess, isoTime, type Question, time } from './evidence.js';
import { DEPRECATED_PROPERTIES, type DeprecatedUsage } from './field-usage.js';
import { SCOPES, type View } from './view.js';

export const REPORT_FORMAT = 'graphql-signature-digest';
/** Fields may be added within a version. Every later release must be able to read a report of this version. */
export const REPORT_VERSION = 1;

const MAX_STEPS = 120;
/** 0.1, 0.2, 0.5, 1, 2, 5 and so on, up to over a day. */
const HISTOGRAM_BOUNDS = Array.from(
  { length: 28 },
  (_, index) => ([1, 2, 5][index % 3] * 10 ** Math.floor(index / 3)) / 10,
);

const SHARE = number({ description: 'Of the total time if there are durations, and otherwise of the requests.' });

const ROW = object({
  ...ENTRY_PROPERTIES,
  share: SHARE,
  'partial?': boolean({ description: 'The table was full before it got its entry, so its figures may be too low.' }),
  'histogram?': array(array(number()), { description: 'Pairs of an upper bound in milliseconds and a count.' }),
  normalized: nullable(string({ description: 'Its text, without values.' })),
  'truncated?': boolean({ description: 'Whether the text was cut at 32 KiB.' }),
  'structural?': array(string(), { description: 'Under `typed`, the `structural` texts that have this signature.' }),
});
export type ReportRow = Static<typeof ROW>;

const TIMELINE = object(
  {
    start: string({ format: 'date-time', description: 'When the first step begins.' }),
    stepSeconds: number(),
    requests: array(integer()),
    totalMs: array(number()),
    failures: array(integer()),
  },
  { description: 'At most 120 steps. It is left out if no request has a time.' },
);
export type TimelineRows = Static<typeof TIMELINE>;

const LINES = object(
  {
    signed: integer(),
    failed: integer({ description: 'Their request could not be signed.' }),
    passedOver: integer({ description: 'No request was taken from them.' }),
    overlong: integer({ description: 'Those of `passedOver` that were too long to read.' }),
  },
  { description: "A log's lines. For the service, each request counts as a line." },
);

export const RAW_EVIDENCE = object(
  { from: TIME, gaps: array(GAP), counts: array(DAILY_COUNT), incomplete: array(string({ pattern: '^\\w+$' })) },
  { description: 'What `check` needs to judge another window. Its times are in milliseconds since 1970.' },
);

/** Every reply about the table begins with these. */
export const SCOPE_PROPERTIES = {
  'scope?': oneOf(SCOPES, { description: 'Whose figures these are. It is `replica` whenever Redis was not read.' }),
  since: time('The end of the last gap, or the start. The table has every request from this time on.'),
  'outcomesSince?': time(
    'The durations and failures cover the time from this until now. It is null if there are none.',
  ),
  'ignoredParameters?': array(string(), { description: "The URL's parameters that this route does not have." }),
};

const { signature, names, summary, count, medianMs } = ENTRY_PROPERTIES;
const GONE = object({ signature, names, summary, count, medianMs });
export type BaselineRow = Static<typeof GONE>;

export const REPORT = object(
  {
    format: oneOf([REPORT_FORMAT]),
    version: integer({ description: 'Fields may be added within a version.' }),
    algorithm: nullable(oneOf(ALGORITHM_NAMES, { description: 'DEFAULT_ALGORITHM. Each operation has its own too.' })),
    source: array(string(), { description: "The names of the logs, or the service's `scope`." }),
    ...SCOPE_PROPERTIES,
    until: time("When the report was made, or the time of a log's last signed request."),
    'timeline?': TIMELINE,
    lines: LINES,
    total: integer({ description: 'The signed requests.' }),
    totalMs: nullable(number({ description: 'The sum of their durations.' })),
    other: object(
      { count: integer(), share: SHARE, totalMs: nullable(number()) },
      { description: 'The signed requests whose operation is not listed.' },
    ),
    ...ASSESSMENT_PROPERTIES,
    evidence: RAW_EVIDENCE,
    ...DEPRECATED_PROPERTIES,
    'gone?': array(GONE, { description: 'With `digest --since`: the operations that only the old report has.' }),
    operations: array(ROW),
  },
  {
    $id: 'OperationReport',
    description:
      '`digest --json` prints this format too. Its durations and failures cover the whole log, and what the log ' +
      'does not tell is null, such as the times.',
  },
);
export type Report = Omit<Static<typeof REPORT>, keyof DeprecatedUsage> & Partial<DeprecatedUsage>;

export interface ReportOptions {
  readonly algorithm: AlgorithmName;
  readonly source: string[];
  readonly question?: Question;
  /** The shortest step of the timeline. */
  readonly stepMs: number;
  readonly limit?: number;
  /** If set, only the rows of these operations have their texts and histograms. */
  readonly wholeRows?: ReadonlySet<Operation> | undefined;
  readonly lines?: Report['lines'];
  /** The duration of all requests together, including those without a row. */
  readonly totalMs?: number | undefined;
}

export type ReportHead = Omit<Report, 'operations'>;
type Ranked = Pick<ReportRow, 'count' | 'timed' | 'totalMs'> & { share?: number };

/** The operations are ranked by total time, and then by count. */
export function reportOf(view: View, options: ReportOptions): Promise<Report> {
  return rankedReportOf(view, options, (row) => row) as Promise<Report>;
}

/**
 * Like `reportOf`, but each row is JSON already. Keeping thousands of rows as objects until they are sorted would make the
 * garbage collector hold up the event loop.
 */
export async function writtenReportOf(
  view: View,
  options: ReportOptions,
): Promise<ReportHead & { operations: Iterable<string> }> {
  const { operations, ...head } = await rankedReportOf(view, options, (row): Ranked & { json: string } => ({
    count: row.count,
    timed: row.timed,
    totalMs: row.totalMs,
    json: JSON.stringify(row),
  }));
  function* withShares(): Generator<string> {
    for (const { json, share } of operations) yield `${json.slice(0, -1)},"share":${JSON.stringify(share)}}`;
  }
  return { ...head, operations: withShares() };
}

async function rankedReportOf<Row extends Ranked>(
  view: View,
  options: ReportOptions,
  keep: (row: Omit<ReportRow, 'share'>) => Row,
): Promise<ReportHead & { operations: Row[] }> {
  const { algorithm, source, question, stepMs, limit, lines, wholeRows } = options;
  const { total, evidence } = view;
  const { from, since, until, gaps, counts, incomplete } = evidence;
  const rows = await mapInTurns(view.operations, (operation) =>
    keep(rowOf(operation, view, wholeRows?.has(operation) ?? true)),
  );
  const totalMs = options.totalMs ?? (rows.some(({ timed }) => timed) ? sumOf(rows, 'totalMs') : undefined);
  const shareOf = (count: number, ms: number): number => (totalMs ? ms / totalMs : count / Math.max(1, total));
  const ifTimed = (ms: number): number | null => (totalMs === undefined ? null : roundedMs(ms));
  const ranked = await sortInTurns(rows, (a, b) => (b.totalMs ?? 0) - (a.totalMs ?? 0) || b.count - a.count);
  const listed = ranked.slice(0, limit);
  for (const row of listed) row.share = shareOf(row.count, row.totalMs ?? 0);
  const otherCount = total - sumOf(listed, 'count');
  const otherMs = otherCount > 0 ? Math.max(0, (totalMs ?? 0) - sumOf(listed, 'totalMs')) : 0;
  const unsigned = counts.filter(({ cause }) => kindOf(cause) !== 'bookkeeping' && !CAUSES_OF_SIGNED.includes(cause));
  return {
    format: REPORT_FORMAT,
    version: REPORT_VERSION,
    algorithm,
    source,
    since: isoTime(since),
    until: isoTime(until),
    timeline: timelineOf(view.steps, stepMs, until),
    lines: lines ?? { signed: total, failed: sumOf(unsigned, 'count'), passedOver: 0, overlong: 0 },
    total,
    totalMs: ifTimed(totalMs ?? 0),
    other: { count: otherCount, share: shareOf(otherCount, otherMs), totalMs: ifTimed(otherMs) },
    ...assess(evidence, question),
    evidence: { from, gaps, counts, incomplete },
    operations: listed,
  };
}

export function reportJson({
  deprecated,
  operations,
  ...head
}: ReportHead & { operations: Iterable<ReportRow | string> }): Iterable<string> {
  return jsonInPieces(head, { deprecated, operations });
}

function sumOf<Key extends string>(rows: Record<Key, number | null>[], key: Key): number {
  return rows.reduce((sum, row) => sum + (row[key] ?? 0), 0);
}

function rowOf(operation: Operation, view: View, isWhole: boolean): Omit<ReportRow, 'share'> {
  const { isPartial, text, isTruncated, variants } = operation;
  const recent = view.recentOf(operation);
  // The entry becomes the row, which avoids a copy.
  const row = entryOf(operation, view, recent) as ReportRow;
  row.partial = isPartial || undefined;
  row.histogram = isWhole && recent?.tally ? histogramOf(recent.durations) : undefined;
  row.normalized = (isWhole && text) || null;
  row.truncated = isTruncated || undefined;
  row.structural = isWhole && variants.length > 0 ? variants : undefined;
  return row;
}

/** It has no empty bucket at either end. */
function histogramOf(durations: Durations | undefined): number[][] {
  const counts = durations ? countsUpTo(durations, HISTOGRAM_BOUNDS) : [];
  return HISTOGRAM_BOUNDS.map((bound, index) => [bound, counts[index]]).slice(
    counts.findIndex(Boolean),
    counts.findLastIndex(Boolean) + 1,
  );
}

/** The steps double in length until there are few enough. */
function timelineOf(all: Step[], shortestMs: number, until: number): TimelineRows | undefined {
  const first = all.reduce((earliest, { start }) => Math.min(earliest, start), Number.POSITIVE_INFINITY);
  if (first > until) return undefined;
  let stepMs = shortestMs;
  while (Math.floor(until / stepMs) - Math.floor(first / stepMs) >= MAX_STEPS) stepMs *= 2;
  const start = first - (first % stepMs);
  const byStart = inStepsOf(stepMs, all);
  const steps = Array.from({ length: Math.floor((until - start) / stepMs) + 1 }, (_, index) =>
    byStart.get(start + index * stepMs),
  );
  return {
    start: new Date(start).toISOString(),
    stepSeconds: stepMs / 1000,
    requests: steps.map((step) => step?.requests ?? 0),
    totalMs: steps.map((step) => roundedMs(step?.tally.totalMs ?? 0)),
    failures: steps.map((step) => step?.tally.failures ?? 0),
  };
}

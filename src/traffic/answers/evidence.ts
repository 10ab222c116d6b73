// Decides whether what was seen is enough to say that something is not used. The service, `digest`, `check` and the
// pages all ask here.

import { counted, countsByCause, isoString, timeSpan, wholeNumber } from '../../util/format.js';
import {
  array,
  explained,
  integer,
  nullable,
  number,
  object,
  oneOf,
  record,
  type Static,
  string,
} from '../../util/json-schema.js';
import {
  CAUSES_OF_SIGNED,
  GAP_CAUSES,
  INCOMPLETE_CAUSES,
  keysOf,
  kindOf,
  SHORTFALLS,
  type Shortfall,
  UNACCOUNTED_CAUSES,
} from '../causes.js';
import type { DailyCount } from '../summary/counts.js';
import { type Gap, joinGaps } from '../summary/coverage.js';
import { DAY_MS } from '../summary/tally.js';

const MIN_COVERAGE = 0.99;

/** All times are in milliseconds since 1970, or 0 if they are not known. */
export interface Evidence {
  /** The first observation, the start of the time that has no gap, and the end. */
  readonly from: number;
  readonly since: number;
  readonly until: number;
  readonly gaps: Gap[];
  readonly counts: DailyCount[];
  readonly incomplete: string[];
}

export interface Question {
  /** Without it, the question is about all that is known. */
  readonly days?: number | undefined;
  readonly ignoredClients?: readonly string[] | undefined;
  /** A count or a percentage. */
  readonly maxUnaccounted?: string | undefined;
}

export const ALLOWANCE = /^(?:\d+|(?:\d?\d(?:\.\d+)?|\.\d+|100(?:\.0+)?)%)$/;

export const time = (description: string) => nullable(string({ format: 'date-time', description }));

const GAPS = array(
  object(
    {
      from: time('Its start.'),
      until: time('Its end.'),
      cause: oneOf(keysOf(GAP_CAUSES), { description: explained('Why:', GAP_CAUSES) }),
    },
    { $id: 'Gap' },
  ),
  { description: 'The times in which requests may have been missed. With `days`, only those in the window.' },
);

export const ASSESSMENT_PROPERTIES = {
  window: object(
    {
      from: time('With `days`, that long before `until`. Otherwise it is `since`.'),
      until: time('Its end.'),
      'days?': number(),
    },
    { description: 'The time that a verdict is about.' },
  ),
  coverage: number({ description: 'The share of the window that was observed, from 0 to 1.' }),
  requests: integer({
    description: 'The signed requests in the window. This and the counts below are rounded outwards to whole days.',
  }),
  gaps: GAPS,
  unaccounted: integer({ description: 'The requests that may have run, but whose fields are not known.' }),
  unaccountedBy: record(integer(), {
    description: explained(
      'The same requests, by cause. A cause is an error code or one of these:',
      UNACCOUNTED_CAUSES,
    ),
  }),
  allowedUnaccounted: integer({ description: 'How many of them `maxUnaccounted` allows.' }),
  invalid: integer({ description: 'The requests that did not run, such as those with syntax errors.' }),
  invalidBy: record(integer(), {
    description: 'The same requests, by error code. `RefusedByServer` is for those whose outcome had a status of 4xx.',
  }),
  lastSeenByCause: record(time('When a request of that cause last came.')),
  'ignoredClients?': array(string(), { description: 'The clients whose uses were left out.' }),
  'incomplete?': array(string(), {
    description: explained('Why an unknown number of requests may be missing:', INCOMPLETE_CAUSES),
  }),
  shortfalls: array(oneOf(keysOf(SHORTFALLS)), {
    description: explained('Nothing is `unused` unless this is empty. It says what the evidence lacks:', SHORTFALLS),
  }),
};
const ASSESSMENT = object(ASSESSMENT_PROPERTIES);
export type Assessment = Static<typeof ASSESSMENT>;

export function isoTime(ms: number): string | null {
  return ms === 0 ? null : isoString(ms);
}

/** The time before which nothing counts. */
export function windowStart({ until }: Pick<Evidence, 'until'>, { days }: Question): number {
  return days === undefined ? 0 : Math.max(0, Math.round(until - days * DAY_MS));
}

export function assess(evidence: Evidence, question: Question = {}): Assessment {
  const { days, ignoredClients = [], maxUnaccounted = '0' } = question;
  const { until } = evidence;
  const start = windowStart(evidence, question);
  const from = days === undefined ? evidence.since : start;
  const gaps = joinGaps(evidence.gaps).filter((gap) => gap.until >= start);
  // A log's `since` is its first request, so even a window without `days` can have gaps.
  const observedFrom = days === undefined ? from : evidence.from;
  const windowMs = days === undefined ? from && until - from : days * DAY_MS;
  const coverage = windowMs > 0 ? observedMs({ from: observedFrom, until }, gaps, start) / windowMs : 1;
  const requests = signedSince(evidence, from);
  // An entry shows only its latest request that has a time, so any entry may hide one that has none.
  const undated = evidence.counts.flatMap((row) =>
    days !== undefined && row.cause === 'Signed' && row.lastSeen === 0 ? { ...row, cause: 'NoTime' } : [],
  );
  const causes = countByCause([...evidence.counts, ...undated], start);
  // With a window, a silent replica's gap says what is missing. Without one, `since` would hide that it may still be serving.
  const incomplete = evidence.incomplete.filter((cause) => days === undefined || cause !== 'ReplicaSilent');
  const allowedUnaccounted = maxUnaccounted.endsWith('%')
    ? Math.floor((totalSince(evidence, start, causes) * Number.parseFloat(maxUnaccounted)) / 100 + 1e-9)
    : Number(maxUnaccounted);
  const lacks: Record<Shortfall, boolean> = {
    NoRequests: requests === 0,
    TooShort: days !== undefined && coverage < MIN_COVERAGE,
    Unaccounted: causes.unaccounted > allowedUnaccounted,
    Incomplete: incomplete.length > 0,
  };
  return {
    window: { from: isoTime(from), until: isoTime(until), days },
    coverage: Math.min(1, Math.floor(coverage * 1e6 + 1e-3) / 1e6),
    requests,
    gaps: gaps.map((gap) => ({ from: isoTime(gap.from), until: isoTime(gap.until), cause: gap.cause })),
    ...causes,
    allowedUnaccounted,
    ignoredClients: ignoredClients.length > 0 ? [...ignoredClients] : undefined,
    incomplete: incomplete.length > 0 ? incomplete : undefined,
    shortfalls: keysOf(lacks).filter((shortfall) => lacks[shortfall]),
  };
}

/** The requests that the unaccounted ones are a share of: all that may have run in the same time, each counted once. */
export function totalSince(evidence: Evidence, start: number, { unaccountedBy }: CauseCounts): number {
  const unsigned = Object.entries(unaccountedBy).filter(([cause]) => !CAUSES_OF_SIGNED.includes(cause));
  return unsigned.reduce((sum, [, count]) => sum + count, signedSince(evidence, start));
}

function signedSince({ counts }: Evidence, start: number): number {
  return counts.reduce((sum, row) => sum + (row.cause === 'Signed' && isSince(row.lastSeen, start) ? row.count : 0), 0);
}

/** What has no time may have come at any time. */
export function isSince(time: number, start: number): boolean {
  return time === 0 || time >= start;
}

function observedMs({ from, until }: Pick<Evidence, 'from' | 'until'>, gaps: Gap[], start: number): number {
  if (from === 0) return 0;
  const lengthOf = (stretch: Pick<Gap, 'from' | 'until'>): number =>
    Math.max(0, Math.min(stretch.until, until) - Math.max(stretch.from, from, start));
  return gaps.reduce((rest, gap) => rest - lengthOf(gap), lengthOf({ from, until }));
}

type CauseCounts = Pick<Assessment, 'unaccounted' | 'unaccountedBy' | 'invalid' | 'invalidBy' | 'lastSeenByCause'>;

/**
 * A gateway's outcome tells that the server refused a request with some error code, but not which request. So the worst is
 * assumed: of all the requests with that code, those that were not refused are taken to be the unaccounted ones.
 */
function countByCause(rows: DailyCount[], start: number): CauseCounts {
  const notRefused = new Map<string, number>();
  for (const { cause, code, count, lastSeen } of rows) {
    if (isSince(lastSeen, start - (start % DAY_MS)))
      notRefused.set(code, (notRefused.get(code) ?? 0) + (cause === 'RefusalReported' ? -count : count));
  }
  const counts: CauseCounts = { unaccounted: 0, unaccountedBy: {}, invalid: 0, invalidBy: {}, lastSeenByCause: {} };
  const add = (kind: 'unaccounted' | 'invalid', cause: string, count: number, lastSeen: number): void => {
    if (count === 0) return;
    counts[kind] += count;
    counts[`${kind}By`][cause] = (counts[`${kind}By`][cause] ?? 0) + count;
    counts.lastSeenByCause[cause] ??= isoTime(lastSeen);
  };
  for (const { cause, code, count, lastSeen } of rows.toSorted((a, b) => b.lastSeen - a.lastSeen)) {
    const kind = kindOf(cause);
    if (kind === 'bookkeeping' || !isSince(lastSeen, start)) continue;
    const mayHaveRun = kind === 'invalid' ? count : Math.max(0, Math.min(count, notRefused.get(code) ?? 0));
    if (kind === 'unaccounted') notRefused.set(code, (notRefused.get(code) ?? 0) - mayHaveRun);
    add(kind, cause, mayHaveRun, lastSeen);
    add('invalid', 'RefusedByServer', count - mayHaveRun, lastSeen);
  }
  return counts;
}

/** Says in sentences what an answer rests on, and what it could not see. `inSources` of its requests are source code. */
export function evidenceLines(assessment: Assessment, inSources = 0): string[] {
  const { window, coverage, requests, gaps, unaccounted, unaccountedBy, ignoredClients, incomplete } = assessment;
  const lengthOf = ({ from, until }: Assessment['window']): number => Date.parse(until ?? '') - Date.parse(from ?? '');
  const observed = timeSpan(Math.round(coverage * lengthOf(window)));
  const period = lengthOf(window) >= 0 ? ` over ${observed}, until ${window.until}` : '';
  const gapMs = gaps.reduce((sum, gap) => sum + lengthOf(gap), 0);
  const gapCauses = [...new Set(gaps.map(({ cause }) => cause))].join(', ');
  const lines = [
    `This rests on ${counted(requests - inSources, 'request')}${period}${inSources > 0 ? `, and on ${counted(inSources, 'operation')} in source files` : ''}.`,
    coverage < 1 && `That is ${Math.floor(coverage * 1000) / 10}% of the window of ${timeSpan(lengthOf(window))}.`,
    gaps.length > 0 &&
      `${counted(gaps.length, 'gap')}${window.days || coverage < 1 ? '' : ' before that'}, of ${timeSpan(gapMs)} in all: ${gapCauses}.`,
    unaccounted > 0 && `The fields of ${counted(unaccounted, 'request')} are unknown: ${countsByCause(unaccountedBy)}.`,
    incomplete && `An unknown number of requests is missing: ${incomplete.join(', ')}.`,
    ignoredClients && `Uses by ${ignoredClients.join(', ')} are left out.`,
  ];
  return lines.filter((line) => typeof line === 'string');
}

/** The shortfalls with their figures, as reasons for a failure. */
export function shortfallLines({ shortfalls, unaccounted, allowedUnaccounted }: Assessment): string[] {
  const reasons: Record<Shortfall, string> = {
    NoRequests: 'no request was seen in that time, so nothing is known to be safe.',
    TooShort: 'the evidence is too short: it must cover 99% of the time that --days asks about.',
    Unaccounted: `${wholeNumber(unaccounted)} unaccounted, and --max-unaccounted allows ${wholeNumber(allowedUnaccounted)}.`,
    Incomplete: 'the evidence is incomplete.',
  };
  return shortfalls.map((shortfall) => reasons[shortfall]);
}

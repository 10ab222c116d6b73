// When requests were being observed. Ways of losing data are not detected one by one: whatever time no span covers is
// a gap, so a crash, a full disk and a month of downtime all look alike.

import { object, oneOf, type Static, string } from '../../util/json-schema.js';
import { GAP_CAUSES, type GapCause, keysOf } from '../causes.js';
import { TIME } from './tally.js';

/** A clean stop that is shorter is a restart, and leaves no gap. */
const MAX_RESTART_MS = 60_000;
/** How often a replica writes to Redis, and so how much it can lose when it vanishes. */
export const WRITE_INTERVAL_MS = 5000;
/** A replica that has not written for this long has vanished. */
export const SILENT_MS = 20_000;
/** A run that ended earlier can deliver nothing more, so it need not be told from others. */
const SETTLED_MS = 3 * 3_600_000;
const MAX_RUNS = 5000;
const MAX_GAPS = 500;

/** A stretch of one run whose requests the summary has. A run is one process, up to its end or a jump of its clock. */
export const SPAN = object({
  /** Empty for time that is known to have been observed, by runs that have ended. */
  run: string({ pattern: '^[\\w-]{0,40}$' }),
  startedAt: TIME,
  from: TIME,
  until: TIME,
  /** Set if the run ended at `until`. */
  'end?': oneOf(['Stopped', 'Crashed', 'ClockJump']),
});
export type Span = Static<typeof SPAN>;

export const GAP = object({ from: TIME, until: TIME, cause: oneOf(keysOf(GAP_CAUSES)) });
export type Gap = Static<typeof GAP>;

export interface Coverage {
  readonly spans: Span[];
  /** The losses that no missing span shows. */
  readonly gaps: Gap[];
}

export const NO_COVERAGE: Coverage = { spans: [], gaps: [] };

export function mergeCoverage(a: Coverage, b: Coverage): Coverage {
  const spans: Span[] = [];
  const sorted = [...a.spans, ...b.spans].sort((x, y) => (x.run < y.run ? -1 : x.run > y.run ? 1 : x.from - y.from));
  for (const span of sorted) {
    const last = spans.at(-1);
    if (last?.run !== span.run || span.from > last.until) spans.push(span);
    else if (span.until > last.until || (span.until === last.until && span.end))
      spans[spans.length - 1] = { ...span, startedAt: last.startedAt, from: last.from };
  }
  return { spans, gaps: joinGaps([...a.gaps, ...b.gaps]) };
}

/** How much of a span the coverage has already. */
export function overlapWith({ spans }: Coverage, { run, from, until, end }: Span): 'all' | 'some' | 'none' {
  const own = spans.filter((span) => span.run === run);
  // A run's last span may have no length, and is news all the same until its end is known.
  if (own.some((span) => span.from <= from && span.until >= until && (!end || span.end))) return 'all';
  return own.some((span) => span.from < until && span.until > from) ? 'some' : 'none';
}

/** The time of the first observation, and every stretch from then until `now` in which requests may have been missed. */
export function observedUntil(coverage: Coverage, now: number): { from: number; gaps: Gap[] } {
  const { spans } = coverage;
  const gaps = [...coverage.gaps, ...gapsOfRuns(spans, now)];
  const from = [...spans, ...gaps].reduce((earliest, one) => Math.min(earliest, one.from), now);
  let reached: Pick<Span, 'until' | 'end'> = { until: from };
  for (const span of [...spans.toSorted((a, b) => a.from - b.from), { from: now, until: now }]) {
    const { until, end } = reached;
    // A running replica's latest seconds are always missing.
    const isRunning = !end && now - until <= SILENT_MS;
    const allowedMs = end === 'Stopped' ? MAX_RESTART_MS : isRunning ? SILENT_MS : 0;
    if (span.from - until > allowedMs) gaps.push({ from: until, until: span.from, cause: end ?? 'NotObserved' });
    if (span.until >= until) reached = span;
  }
  const past = gaps.filter((gap) => gap.from <= now).map((gap) => ({ ...gap, until: Math.min(gap.until, now) }));
  return { from, gaps: joinGaps(past) };
}

/**
 * Forgets what lies before `cutoff`, and keeps the rest small by settling old runs and joining gaps that are close. A
 * settled run's pieces would look new, so `heldSince` says when the oldest piece ended that may be offered again.
 */
export function trimCoverage(coverage: Coverage, cutoff: number, now: number, heldSince = now): Coverage {
  const lastSpans = [...new Map(coverage.spans.map((span) => [span.run, span])).values()];
  // A run that vanished stays for as long as there is room, because its data may still come and close its gap.
  const open = lastSpans
    .filter(({ end, until }) => !end || until > heldSince - SETTLED_MS)
    .sort((a, b) => b.until - a.until);
  const openRuns = new Set(open.slice(0, MAX_RUNS).map(({ run }) => run));
  const settled = coverage.spans.filter(({ run }) => !openRuns.has(run));
  const { spans, gaps } = mergeCoverage(
    { spans: coverage.spans.filter(({ run }) => openRuns.has(run)), gaps: coverage.gaps },
    { spans: settled.map((span) => ({ ...span, run: '' })), gaps: gapsOfRuns(settled, now) },
  );
  const clipped = <Stretch extends Span | Gap>(all: Stretch[]): Stretch[] =>
    all.filter(({ until }) => until >= cutoff).map((one) => ({ ...one, from: Math.max(one.from, cutoff) }));
  return {
    spans: clipped(spans).map((span) => ({ ...span, startedAt: Math.max(span.startedAt, cutoff) })),
    gaps: fewerGaps(clipped(gaps)),
  };
}

/** What one replica has lost is missing, even though others were running. `spans` are sorted by run and time. */
function gapsOfRuns(spans: Span[], now: number): Gap[] {
  const gaps: Gap[] = [];
  const add = (from: number, until: number, cause: GapCause): unknown =>
    until > from && gaps.push({ from, until, cause });
  for (const [index, { run, startedAt, from, until, end }] of spans.entries()) {
    if (run === '') continue;
    const [previous, next] = [spans[index - 1], spans[index + 1]];
    add(previous?.run === run ? previous.until : startedAt, from, 'DataLost');
    if (next?.run !== run && !end && now - until > SILENT_MS) add(until, until + WRITE_INTERVAL_MS, 'ReplicaSilent');
  }
  return gaps;
}

/** Gaps that touch become one, with the cause of the earliest. */
export function joinGaps(gaps: Gap[], maxDistanceMs = 0): Gap[] {
  const rank = ({ cause }: Gap): number => keysOf(GAP_CAUSES).indexOf(cause);
  const joined: Gap[] = [];
  for (const gap of gaps.toSorted((a, b) => a.from - b.from || rank(a) - rank(b))) {
    const last = joined.at(-1);
    if (last && gap.from <= last.until + maxDistanceMs) last.until = Math.max(last.until, gap.until);
    else joined.push({ ...gap });
  }
  return joined;
}

function fewerGaps(gaps: Gap[]): Gap[] {
  if (gaps.length <= MAX_GAPS) return gaps;
  const distances = gaps.slice(1).map(({ from }, index) => from - gaps[index].until);
  return joinGaps(gaps, distances.sort((a, b) => b - a)[MAX_GAPS - 1]);
}

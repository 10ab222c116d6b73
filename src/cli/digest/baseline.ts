// `digest --since`: what is new, gone or slower since an earlier report.

import { readFile } from 'node:fs/promises';
import { decodeText } from '../../core/request/decode.js';
import type { AlgorithmName } from '../../normalizer/index.js';
import type { Report, ReportRow } from '../../traffic/answers/report.js';
import type { TableView } from '../../traffic/summary/summary.js';
import { FileError, toFileError } from '../../util/files.js';
import type { StoredReport } from '../read-report.js';
import { warn } from '../terminal.js';

const SLOWER_FACTOR = 1.2;
const MIN_SAMPLES = 10;
/** Chance alone makes a median grow by this many standard errors about once in 200 times. */
const MIN_STANDARD_ERRORS = 2.58;
/** In a normal distribution, the 95th percentile is this many standard deviations above the median. */
const P95_DEVIATIONS = 1.645;
/** The standard error of a median is this many times that of a mean. */
const MEDIAN_ERROR_FACTOR = 1.253;
/** Keeps the logarithm of a duration of 0 finite. */
const MIN_MS = 0.01;

type Row = StoredReport['operations'][number];

/** The earlier report's rows, by signature. */
export type Baseline = Map<string, Row>;

export async function readReport(file: string): Promise<StoredReport> {
  const bytes = await readFile(file).catch((error) => Promise.reject(toFileError(file, error)));
  // This is loaded only now, because it needs Ajv, which is slow to load.
  const { parseReport } = await import('../read-report.js');
  return parseReport(file, decodeText(bytes, 'utf-8'));
}

export async function readBaseline(file: string, algorithm: AlgorithmName, isByTime: boolean): Promise<Baseline> {
  const report = await readReport(file);
  if (report.algorithm !== null && report.algorithm !== algorithm) {
    throw new FileError(file, `Its signatures are of another algorithm. Give --algorithm ${report.algorithm}.`);
  }
  if (report.other?.count)
    warn(`${file}: It does not list all its operations, so some may be marked as new that are not.`);
  if (isByTime !== report.operations.some(({ medianMs }) => medianMs !== null)) {
    warn(`${file}: Only one of the two runs has --duration, so nothing can be marked as slower.`);
  }
  return new Map(
    report.operations.map(({ signature, names, summary, count, timed, medianMs, p95Ms }) => [
      signature,
      { signature, names, summary, count, timed, medianMs, p95Ms },
    ]),
  );
}

/** The report may list only some of the operations, so `view` decides which are gone. */
export function compareWith(baseline: Baseline, report: Report, view: TableView): Report {
  const present = new Set(view.operations.map(({ signature }) => signature));
  const gone = [...baseline.values()].filter(({ signature }) => !present.has(signature));
  return {
    ...report,
    operations: report.operations.map((row) => compareRow(row, baseline.get(row.signature))),
    gone: gone.map(({ signature, names, summary, count, medianMs }) => ({
      signature,
      names,
      summary,
      count,
      medianMs,
    })),
  };
}

function compareRow(row: ReportRow, before: Row | undefined): ReportRow {
  if (!before) return { ...row, change: 'new' };
  return { ...row, change: isSlower(row, before) ? 'slower' : undefined, medianMsBefore: before.medianMs ?? undefined };
}

type Sample = Pick<Row, 'count' | 'timed' | 'medianMs' | 'p95Ms'>;

/**
 * Whether the median grew by over a fifth, and by more than chance explains. Durations are taken as log-normal, with
 * the wider of the two spreads that the reports' percentiles show. A report of version 0.2 does not have `timed`.
 */
export function isSlower(now: Sample, before: Sample): boolean {
  const sizes = [now, before].map(({ timed, count }) => timed ?? count);
  if (now.medianMs === null || before.medianMs === null || Math.min(...sizes) < MIN_SAMPLES) return false;
  const logRatio = (a: number, b: number): number => Math.log(Math.max(a, MIN_MS) / Math.max(b, MIN_MS));
  const spreads = [now, before].map(({ medianMs, p95Ms }) => logRatio(p95Ms ?? 0, medianMs ?? 0) / P95_DEVIATIONS);
  const standardError = MEDIAN_ERROR_FACTOR * Math.max(0, ...spreads) * Math.sqrt(1 / sizes[0] + 1 / sizes[1]);
  const growth = logRatio(now.medianMs, before.medianMs);
  return now.medianMs > before.medianMs * SLOWER_FACTOR && growth > MIN_STANDARD_ERRORS * standardError;
}

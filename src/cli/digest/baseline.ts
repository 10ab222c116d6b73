// `digest --since`: what is new, gone or slower since an earlier report.

import { readFile } from 'node:fs/promises';
import { decodeText } from '../../core/request/decode.js';
import type { AlgorithmName } from '../../normalizer/index.js';
import type { Report, ReportRow } from '../../traffic/answers/report.js';
import { isSlower } from '../../traffic/answers/slower.js';
import type { View } from '../../traffic/answers/view.js';
import { FileError, toFileError } from '../../util/files.js';
import type { StoredReport } from '../read-report.js';
import { warn } from '../terminal.js';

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
export function compareWith(baseline: Baseline, report: Report, view: View): Report {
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

// `digest --since`: what is new, gone or slower since an earlier report.

import { readFile } from 'node:fs/promises';
import type { AlgorithmName } from '../../normalizer/index.js';
import type { BaselineRow, Report, ReportRow } from '../../operations/report.js';
import type { TableView } from '../../operations/table.js';
import { decodeText } from '../../request/decode.js';
import { FileError, toFileError } from '../../util/files.js';

const SLOWER_FACTOR = 1.2;

/** The earlier report's rows, by signature. */
export type Baseline = Map<string, BaselineRow>;

export async function readBaseline(file: string, algorithm: AlgorithmName): Promise<Baseline> {
  const bytes = await readFile(file).catch((error) => Promise.reject(toFileError(file, error)));
  // It needs Ajv, which is slow to load.
  const { parseReport } = await import('../read-report.js');
  const report = parseReport(file, decodeText(bytes, 'utf-8'));
  if (report.algorithm !== algorithm) {
    throw new FileError(file, `Its signatures are of another algorithm. Give --algorithm ${report.algorithm}.`);
  }
  return new Map(
    report.operations.map(({ signature, names, summary, count, medianMs }) => [
      signature,
      { signature, names, summary, count, medianMs },
    ]),
  );
}

/** The report may list only some of the operations, so `view` decides which are gone. */
export function compareWith(baseline: Baseline, report: Report, view: TableView): Report {
  const present = new Set(view.operations.map(({ signature }) => signature));
  return {
    ...report,
    operations: report.operations.map((row) => compareRow(row, baseline.get(row.signature))),
    gone: [...baseline.values()].filter(({ signature }) => !present.has(signature)),
  };
}

function compareRow(row: ReportRow, before: BaselineRow | undefined): ReportRow {
  if (!before) return { ...row, change: 'new' };
  const medianMsBefore = before.medianMs ?? undefined;
  const isSlower =
    row.medianMs !== null && medianMsBefore !== undefined && row.medianMs > medianMsBefore * SLOWER_FACTOR;
  return { ...row, change: isSlower ? 'slower' : undefined, medianMsBefore };
}

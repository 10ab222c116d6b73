// `digest --since`: what is new, gone or slower since an earlier report.

import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { decodeText } from '../../core/request/decode.js';
import type { AlgorithmName } from '../../normalizer/index.js';
import type { BaselineFacts, Detail } from '../../traffic/answers/page-data.js';
import type { Report, ReportRow } from '../../traffic/answers/report.js';
import { isSlower } from '../../traffic/answers/slower.js';
import type { View } from '../../traffic/answers/view.js';
import { FileError, toFileError } from '../../util/files.js';
import type { StoredReport } from '../read-report.js';
import { warn } from '../terminal.js';

type Row = StoredReport['operations'][number];

export interface Baseline {
  readonly facts: BaselineFacts;
  /** By signature. */
  readonly rows: Map<string, Row>;
}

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
  const isPartial = Boolean(report.other?.count);
  const warnings = [
    isPartial && 'It does not list all its operations, so some may be marked as new that are not.',
    isByTime !== report.operations.some(({ medianMs }) => medianMs !== null) &&
      'Only one of the two runs has --duration, so nothing can be marked as slower.',
  ].filter((warning) => warning !== false);
  for (const warning of warnings) warn(`${file}: ${warning}`);
  return {
    facts: { name: basename(file), until: report.until ?? null, isPartial, warnings },
    rows: new Map(report.operations.map((row) => [row.signature, row])),
  };
}

/** The texts of the operations that are gone but whose name lives on, so that a page can show what was edited. */
export function predecessorsIn({ rows }: Baseline, { operations, gone = [] }: Report): Record<string, Detail> {
  const names = new Set(operations.flatMap((row) => row.names));
  const edited = gone.filter((row) => row.names.some((name) => names.has(name)));
  return Object.fromEntries(
    edited.map(({ signature }) => {
      const { normalized = null, truncated } = rows.get(signature) as Row;
      return [signature, { normalized, truncated }];
    }),
  );
}

/** The report may list only some of the operations, so `view` decides which are gone. */
export function compareWith({ rows }: Baseline, report: Report, view: View): Report {
  const present = new Set(view.operations.map(({ signature }) => signature));
  const gone = [...rows.values()].filter(({ signature }) => !present.has(signature));
  return {
    ...report,
    operations: report.operations.map((row) => compareRow(row, rows.get(row.signature))),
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

import { deprecatedHeadline, usersOf } from '../../traffic/answers/deprecated-text.js';
import { evidenceLines } from '../../traffic/answers/evidence.js';
import type { BaselineRow, Report, ReportRow } from '../../traffic/answers/report.js';
import { duration, percent, printable, wholeNumber } from '../../util/format.js';

const MAX_DESCRIPTION_LENGTH = 70;
const MAX_GONE_LINES = 20;
const SIGNATURE_DIGITS = 12;

function describe({ names, summary }: BaselineRow): string {
  const text = [names.join(', '), summary && `{ ${summary} }`].filter(Boolean).join(' ');
  return printable(text.length > MAX_DESCRIPTION_LENGTH ? `${text.slice(0, MAX_DESCRIPTION_LENGTH)}...` : text);
}

function mark({ change, medianMsBefore, partial }: ReportRow): string {
  const changed = change === 'slower' ? `[slower, was ${duration(medianMsBefore)}] ` : change ? '[new] ' : '';
  return partial ? `${changed}[partial] ` : changed;
}

/** All columns but the last are aligned to the right. */
function aligned(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) =>
    row.map((cell, column) => (column < row.length - 1 ? cell.padStart(widths[column]) : cell)).join('  '),
  );
}

export function asText(report: Report): string {
  const { operations, other, totalMs, gone = [], deprecated, deprecatedNotSeen = [] } = report;
  const ifTimed = (cells: string[]): string[] => (totalMs === null ? [] : cells);
  const hasFailures = operations.some(({ failures }) => failures);
  const ifFailing = (cell: string): string[] => (hasFailures ? [cell] : []);
  const rows = operations.map((row) => [
    percent(row.share, 1),
    wholeNumber(row.count),
    ...ifFailing(row.failures === null ? '-' : wholeNumber(row.failures)),
    ...ifTimed([row.totalMs, row.medianMs, row.p95Ms, row.p99Ms].map(duration)),
    row.signature.slice(0, SIGNATURE_DIGITS),
    mark(row) + describe(row),
  ]);
  if (other.count > 0)
    rows.push([
      percent(other.share, 1),
      wholeNumber(other.count),
      ...ifFailing(''),
      ...ifTimed([duration(other.totalMs), '', '', '']),
      '',
      '(all others)',
    ]);
  const lines = aligned([
    [
      'share',
      'count',
      ...ifFailing('failed'),
      ...ifTimed(['total', 'median', 'p95', 'p99']),
      'signature'.padEnd(SIGNATURE_DIGITS),
      'operation',
    ],
    ...rows,
  ]);
  if (operations.some(({ partial }) => partial)) {
    lines.push('', '[partial] The table was full before this operation got its row, so its figures may be too low.');
  }
  if (gone.length > 0) lines.push('');
  for (const one of gone.slice(0, MAX_GONE_LINES))
    lines.push(`[gone] ${one.signature.slice(0, SIGNATURE_DIGITS)}  ${describe(one)}`);
  if (gone.length > MAX_GONE_LINES) lines.push(`[gone] and ${wholeNumber(gone.length - MAX_GONE_LINES)} more`);
  if (deprecated) {
    lines.push('', deprecatedHeadline(deprecated, deprecatedNotSeen));
    for (const use of deprecated) {
      const possibly = use.verdict === 'used' ? '' : ' (possibly)';
      lines.push(`${wholeNumber(use.count).padStart(12)}  ${use.coordinate}${possibly}  ${usersOf(use, 3)}`);
      lines.push(`${' '.repeat(14)}${printable(use.reason)}`);
    }
    lines.push(...evidenceLines(report).map(printable));
  }
  return `${lines.join('\n')}\n`;
}

import type { Accounting } from '../operations/accounting.js';
import { counted, countsByCause } from '../util/format.js';

/** Says what the evidence lacks. There is no line if it lacks nothing. */
export function accountingLines({ unaccounted, unaccountedBy, incomplete }: Accounting): string[] {
  const lines: string[] = [];
  if (unaccounted > 0) {
    lines.push(`The fields of ${counted(unaccounted, 'request')} are unknown: ${countsByCause(unaccountedBy)}.`);
  }
  if (incomplete) lines.push(`An unknown number of requests is missing: ${incomplete.join(', ')}.`);
  return lines;
}

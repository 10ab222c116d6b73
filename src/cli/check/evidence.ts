import { ALGORITHMS, isAlgorithmName } from '../../normalizer/index.js';
import { parseNormalized } from '../../schema/parse-normalized.js';
import { type ClientRow, ClientTotals } from '../../traffic/answers/client-totals.js';
import { type Accounting, addCause } from '../../traffic/answers/evidence.js';
import type { StoredReport } from '../read-report.js';

/** These requests are counted from a report's rows and its `other`, because it may list only some operations. */
const CAUSES_OF_ROWS = ['NoText', 'TextTruncated', 'NoStructuralText', 'NotInTable'];

export interface KnownOperation {
  readonly signature: string;
  readonly names: string[];
  /** These two are null for an operation that is known only from a source file. */
  count: number | null;
  lastSeen: string | null;
  clients: ClientRow[];
  /** The source files that have it, with the line if they are code. */
  readonly sources: string[];
  /** Its texts without values, which tell what it selects. */
  readonly texts: string[];
}

/** The operations of all inputs by signature, and the requests that those do not cover. */
export class Evidence {
  readonly operations = new Map<string, KnownOperation>();
  readonly accounting: Accounting = { unaccounted: 0, unaccountedBy: {}, invalid: 0, invalidBy: {} };
  /** The requests that may have run, accounted or not. An operation in a source file counts as one. */
  total = 0;
  /** The time from which all the reports are complete. */
  since: string | null = null;

  add({ signature, names, count, lastSeen, clients, sources, texts }: KnownOperation): void {
    this.total += count ?? 1;
    const known = this.operations.get(signature) ?? {
      signature,
      names: [],
      count: null,
      lastSeen: null,
      clients: [],
      sources: [],
      texts: [],
    };
    this.operations.set(signature, known);
    known.names.push(...names.filter((name) => !known.names.includes(name)));
    known.texts.push(...texts.filter((text) => !known.texts.includes(text)));
    known.sources.push(...sources);
    const totals = new ClientTotals();
    totals.add([...known.clients, ...clients]);
    known.clients = totals.rows();
    if (count !== null) known.count = (known.count ?? 0) + count;
    if ((lastSeen ?? '') > (known.lastSeen ?? '')) known.lastSeen = lastSeen;
  }

  addUnaccounted(cause: string, count: number): void {
    this.total += count;
    addCause(this.accounting, cause, count);
  }

  addIncomplete(reason: string): void {
    this.accounting.incomplete = [...new Set([...(this.accounting.incomplete ?? []), reason])];
  }

  addReport(report: StoredReport): void {
    const { operations, unaccountedBy, invalidBy = {}, incomplete = [], since, other, lines } = report;
    if ((since ?? '') > (this.since ?? '')) this.since = since ?? null;
    for (const reason of incomplete) this.addIncomplete(reason);
    for (const [cause, count] of Object.entries(invalidBy)) addCause(this.accounting, cause, count);
    // Version 0.2 did not give the causes.
    const causes: Record<string, number> = unaccountedBy ?? {
      FailedLine: lines?.failed ?? 0,
      LineTooLong: lines?.overlong ?? 0,
    };
    for (const [cause, count] of Object.entries(causes)) {
      if (!CAUSES_OF_ROWS.includes(cause)) this.addUnaccounted(cause, count);
    }
    this.addUnaccounted('NotInReport', other?.count ?? 0);
    addCause(this.accounting, 'NoStructuralText', causes.NoStructuralText ?? 0);
    for (const row of operations) this.addRow(row, report);
  }

  private addRow(row: StoredReport['operations'][number], report: StoredReport): void {
    const { signature, names, count, lastSeen = null, normalized, structural = [], algorithm = report.algorithm } = row;
    const isTyped = isAlgorithmName(algorithm) && ALGORITHMS[algorithm].needsSchema;
    const texts = (isTyped ? structural : [normalized ?? '', ...structural]).filter((text) => parseNormalized(text));
    this.add({ signature, names, count, lastSeen, clients: row.clients ?? [], sources: [], texts });
    if (isTyped && normalized) {
      if (!report.unaccountedBy) addCause(this.accounting, 'NoStructuralText', count);
    } else if (texts.length === 0) {
      addCause(this.accounting, 'NoText', count);
    } else if (row.truncated || !isBalanced(texts[0])) {
      addCause(this.accounting, 'TextTruncated', count);
    }
  }
}

/** Version 0.2 did not mark a text that it had cut. */
function isBalanced(text: string): boolean {
  return text.split('{').length === text.split('}').length;
}

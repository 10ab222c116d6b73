import { ALGORITHMS, isAlgorithmName } from '../../normalizer/index.js';
import { parseNormalized } from '../../schema/parse-normalized.js';
import type { Evidence } from '../../traffic/answers/evidence.js';
import { ClientTotals, type Senders } from '../../traffic/answers/senders.js';
import { CAUSES_OF_SIGNED } from '../../traffic/causes.js';
import type { DailyCount } from '../../traffic/summary/counts.js';
import type { Gap } from '../../traffic/summary/coverage.js';
import { DAY_MS } from '../../traffic/summary/tally.js';
import type { StoredReport } from '../read-report.js';

/** One report's row, or one operation in a source file. */
export interface Sighting {
  readonly signature: string;
  readonly names: string[];
  /** These two are left out for a source file, whose operations always count. */
  readonly count?: number;
  readonly senders?: Senders;
  /** The source file that has it, with the line if that is code. */
  readonly source?: string;
  /** Its texts without values, which tell what it selects. */
  readonly texts: string[];
}

export interface KnownOperation {
  readonly signature: string;
  readonly names: string[];
  /** These two are null for an operation that is known only from source files. */
  readonly count: number | null;
  readonly lastSeen: string | null;
  readonly clients: Senders['clients'];
  readonly sources: string[];
  readonly texts: string[];
}

/** Gathers the operations of all inputs, and the requests that those do not cover. */
export class Inputs {
  readonly sightings: Sighting[] = [];
  private readonly counts: DailyCount[] = [];
  private readonly gaps: Gap[] = [];
  private readonly incomplete = new Set<string>();
  private readonly times: Pick<Evidence, 'from' | 'since' | 'until'>[] = [];

  addSource(sighting: Sighting): void {
    this.sightings.push(sighting);
    // It lies in every window.
    this.addCount('Signed', 1, Number.POSITIVE_INFINITY);
  }

  /** Without a time, it counts in every window. */
  addCount(cause: string, count: number, lastSeen = 0): void {
    if (count > 0) this.counts.push({ cause, code: '', count, lastSeen });
  }

  addIncomplete(cause: string): void {
    this.incomplete.add(cause);
  }

  addReport(report: StoredReport): void {
    const { operations, other, evidence = evidenceOfOldReport(report) } = report;
    const [since, until] = [msOf(report.since), msOf(report.until)];
    this.times.push({ from: evidence.from, since, until });
    this.gaps.push(...evidence.gaps);
    for (const cause of evidence.incomplete) this.addIncomplete(cause);
    // The report may list only some operations, so what is wrong with its rows is found from the rows themselves.
    const listed = operations.reduce((sum, { count }) => sum + count, 0);
    let unlisted = Math.max(other?.count ?? 0, (report.total ?? 0) - listed);
    for (const row of evidence.counts) {
      if (row.cause === 'NotInTable') this.addCount('NotInReport', row.count, row.lastSeen);
      if (row.cause === 'NotInTable') unlisted -= row.count;
      if (row.cause === 'NoStructuralText' || !CAUSES_OF_SIGNED.includes(row.cause)) this.counts.push(row);
    }
    this.addCount('NotInReport', unlisted, until);
    for (const row of operations) this.addRow(row, report);
  }

  /**
   * Each report may be of another service or replica, so a time is covered only if all of them cover it. A window ends
   * with the latest report, unless that is over a day old: a stale report must not pass for today's.
   */
  evidence(now: number, hasWindow: boolean): Evidence {
    const { times, counts } = this;
    const latest = (key: keyof (typeof times)[number]): number => Math.max(0, ...times.map((time) => time[key]));
    const until = hasWindow ? Math.max(latest('until'), now - DAY_MS) : latest('until');
    const ends = times.filter((time) => time.until > 0 && until - time.until > 60_000);
    return {
      from: times.some(({ from }) => from === 0) ? 0 : latest('from'),
      since: latest('since'),
      until,
      gaps: [
        ...this.gaps,
        ...(hasWindow ? ends : []).map((end): Gap => ({ from: end.until, until, cause: 'NotObserved' })),
      ],
      counts,
      incomplete: [...this.incomplete],
    };
  }

  private addRow(row: StoredReport['operations'][number], report: StoredReport): void {
    const { signature, names, count, normalized, structural = [], algorithm = report.algorithm } = row;
    const { lastSeen = null, clients = [], otherClients } = row;
    const isTyped = isAlgorithmName(algorithm) && ALGORITHMS[algorithm].needsSchema;
    const texts = (isTyped ? structural : [normalized ?? '', ...structural]).filter((text) => parseNormalized(text));
    // Version 0.3 did not say whether a request named no client, so that follows from the counts.
    const hadUnnamed = !report.evidence && clients.reduce((rest, client) => rest - client.count, count) > 0;
    const lastSeenWithoutClient = hadUnnamed ? lastSeen : row.lastSeenWithoutClient;
    this.sightings.push({
      signature,
      names,
      count,
      texts,
      senders: { lastSeen, clients, otherClients, lastSeenWithoutClient },
    });
    if (isTyped && normalized) {
      if (!report.unaccountedBy) this.addCount('NoStructuralText', count, msOf(lastSeen));
    } else if (texts.length === 0) {
      this.addCount('NoText', count, msOf(lastSeen));
    } else if (row.truncated || !isBalanced(texts[0])) {
      this.addCount('TextTruncated', count, msOf(lastSeen));
    }
  }
}

/** One for each signature. */
export function knownOperations(sightings: Sighting[]): KnownOperation[] {
  const bySignature = new Map<string, Sighting[]>();
  for (const sighting of sightings) {
    const same = bySignature.get(sighting.signature) ?? [];
    bySignature.set(sighting.signature, same);
    same.push(sighting);
  }
  return [...bySignature].map(([signature, all]) => {
    const senders = all.flatMap((one) => one.senders ?? []);
    return {
      signature,
      names: [...new Set(all.flatMap(({ names }) => names))],
      count: senders.length === 0 ? null : all.reduce((sum, { count = 0 }) => sum + count, 0),
      lastSeen:
        senders
          .flatMap(({ lastSeen }) => lastSeen ?? [])
          .sort()
          .at(-1) ?? null,
      clients: senders.reduce((totals, one) => totals.add(one), new ClientTotals()).list().clients,
      sources: all.flatMap(({ source }) => source ?? []),
      texts: [...new Set(all.flatMap(({ texts }) => texts))],
    };
  });
}

/** Versions up to 0.3 did not date their causes, so those count as if they had come at the report's end. */
function evidenceOfOldReport(report: StoredReport): NonNullable<StoredReport['evidence']> {
  const { operations, other, lines, invalidBy = {}, incomplete = [] } = report;
  // Version 0.2 did not give the causes.
  const { unaccountedBy = { FailedLine: lines?.failed ?? 0, LineTooLong: lines?.overlong ?? 0 } } = report;
  const signed = operations.reduce((sum, { count }) => sum + count, other?.count ?? 0);
  const causes = Object.entries<number>({ ...unaccountedBy, ...invalidBy, Signed: signed });
  const counts = causes.map(([cause, count]) => ({ cause, code: '', count, lastSeen: msOf(report.until) }));
  return { from: msOf(report.since), gaps: [], counts, incomplete };
}

function msOf(time: string | null | undefined): number {
  return Date.parse(time ?? '') || 0;
}

/** Version 0.2 did not mark a text that it had cut. */
function isBalanced(text: string): boolean {
  return text.split('{').length === text.split('}').length;
}

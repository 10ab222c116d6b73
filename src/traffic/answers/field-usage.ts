// Answers "may I remove this?" from a table of operations. Usage is derived from the stored texts when it is asked for,
// so the table holds nothing that depends on a schema, and no change of schema can lose evidence.

import { LRUCache } from 'lru-cache';
import type { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { type Use, type Uses, VERDICTS, type Verdict, verdictOf, WAYS } from '../../schema/use.js';
import { array, integer, object, oneOf, type Static, string } from '../../util/json-schema.js';
import { forEachInTurns, mapInTurns, sortInTurns } from '../../util/turns.js';
import type { DailyCount } from '../summary/counts.js';
import { type Operation, textsOf } from '../summary/operation.js';
import { ENTRY_PROPERTIES, namesOf } from './entry.js';
import { type Assessment, assess, type Question, windowStart } from './evidence.js';
import { CLIENT_PROPERTIES, ClientTotals, relevantSenders, type Senders, sendersOf } from './senders.js';
import { unexaminedOf, type View } from './view.js';

const MAX_REMEMBERED_USES = 200_000;

const MEMBER_PROPERTIES = { coordinate: string(), reason: string(), verdict: oneOf(VERDICTS) };
const MEMBER = object(MEMBER_PROPERTIES);
export type DeprecatedMember = Static<typeof MEMBER>;

const { signature, names, count } = ENTRY_PROPERTIES;
const MEMBER_IN_USE = object({
  ...MEMBER_PROPERTIES,
  count,
  operationCount: integer(),
  ...CLIENT_PROPERTIES,
  operations: array(object({ signature, names, count, way: oneOf(WAYS), 'via?': string() })),
});
export type DeprecatedUse = Omit<Static<typeof MEMBER_IN_USE>, 'operations'> & {
  operations: (Omit<Use, 'verdict'> & { signature: string; names: string[]; count: number })[];
};

export const DEPRECATED_PROPERTIES = {
  'deprecated?': array(MEMBER_IN_USE, {
    description: 'With a schema: the deprecated members that may be in use, the busiest first.',
  }),
  'deprecatedNotSeen?': array(MEMBER, { description: 'The other deprecated members.' }),
};

export interface DeprecatedUsage {
  readonly deprecated: DeprecatedUse[];
  readonly deprecatedNotSeen: DeprecatedMember[];
}

export interface CoordinateUsage extends Assessment, Pick<Senders, 'clients' | 'otherClients'> {
  readonly verdict: Verdict;
  /** The operations that use it or possibly use it. */
  readonly users: Map<Operation, Use>;
}

/** The traffic page asks for the deprecated members every few seconds, so each operation's are remembered. */
const deprecatedUsesByAnalyzer = new WeakMap<UsageAnalyzer, LRUCache<string, Uses>>();

/** The operations that count for the question, each with the clients that count. */
export async function relevantOperations(view: View, question: Question): Promise<Map<Operation, Senders>> {
  const start = windowStart(view.evidence, question);
  const relevant = new Map<Operation, Senders>();
  await forEachInTurns(view.operations, (operation) => {
    const senders = relevantSenders(sendersOf(operation, view.recentOf(operation)), start, question.ignoredClients);
    if (senders) relevant.set(operation, senders);
  });
  return relevant;
}

/** The schema must have the coordinate. */
export async function usageOf(
  view: View,
  question: Question,
  analyzer: UsageAnalyzer,
  coordinate: string,
): Promise<CoordinateUsage> {
  const relevant = await relevantOperations(view, question);
  const operations = [...relevant.keys()];
  const all = await analyzer.findUses(await mapInTurns(operations, textsOf), coordinate);
  const uses = operations.flatMap((operation, index): [Operation, Use][] => {
    const use = all[index].get(coordinate);
    return use ? [[operation, use]] : [];
  });
  return judge(uses, relevant, view, question, undefined);
}

/** An operation counts with all its requests. Each member lists its `operationsEach` busiest operations. */
export async function deprecatedUsageOf(
  view: View,
  question: Question,
  analyzer: UsageAnalyzer,
  operationsEach: number,
): Promise<DeprecatedUsage> {
  const relevant = await relevantOperations(view, question);
  const operations = await sortInTurns([...relevant.keys()], (a, b) => b.count - a.count);
  const usesByCoordinate = new Map<string, [Operation, Use][]>();
  await forEachInTurns((await deprecatedUsesOf(operations, analyzer)).entries(), ([index, uses]) => {
    for (const [coordinate, use] of uses) {
      const list = usesByCoordinate.get(coordinate) ?? [];
      usesByCoordinate.set(coordinate, list);
      list.push([operations[index], use]);
    }
  });

  const assessment = assess(view.evidence, question);
  const usage: DeprecatedUsage = { deprecated: [], deprecatedNotSeen: [] };
  for (const { coordinate, reason } of await analyzer.deprecations()) {
    const uses = usesByCoordinate.get(coordinate) ?? [];
    const { verdict, users, clients, otherClients } = await judge(uses, relevant, view, question, assessment);
    if (users.size === 0) {
      usage.deprecatedNotSeen.push({ coordinate, reason, verdict });
      continue;
    }
    const count = [...users.keys()].reduce((sum, operation) => sum + operation.count, 0);
    const listed = [...users].slice(0, operationsEach).map(([operation, { way, via }]) => ({
      signature: operation.signature,
      names: namesOf(operation),
      count: operation.count,
      way,
      via,
    }));
    usage.deprecated.push({
      coordinate,
      reason,
      verdict,
      count,
      operationCount: users.size,
      operations: listed,
      clients,
      otherClients,
    });
  }
  usage.deprecated.sort((a, b) => b.count - a.count);
  return usage;
}

export async function deprecatedUsedBy(operation: Operation, analyzer: UsageAnalyzer): Promise<DeprecatedMember[]> {
  const [uses] = await deprecatedUsesOf([operation], analyzer);
  return (await analyzer.deprecations()).flatMap(({ coordinate, reason }) => {
    const verdict = uses.get(coordinate)?.verdict ?? 'unknown';
    return verdict === 'unknown' ? [] : [{ coordinate, reason, verdict }];
  });
}

/** `general` is the assessment of the view's own evidence, if the caller has that already. */
async function judge(
  uses: [Operation, Use][],
  relevant: Map<Operation, Senders>,
  { evidence }: View,
  question: Question,
  general: Assessment | undefined,
): Promise<CoordinateUsage> {
  const users = new Map<Operation, Use>();
  const totals = new ClientTotals();
  const doubtful: DailyCount[] = [];
  await forEachInTurns(uses, ([operation, use]) => {
    if (use.verdict === 'unknown') {
      // These count as unaccounted, so that an empty list with no shortfall always means unused.
      const count = operation.count - unexaminedOf(operation)[1];
      doubtful.push({ cause: 'UnknownSelection', code: '', count, lastSeen: operation.lastSeen });
    } else {
      users.set(operation, use);
      totals.add(relevant.get(operation) as Senders);
    }
  });
  const assessment =
    general && doubtful.length === 0
      ? general
      : assess({ ...evidence, counts: [...evidence.counts, ...doubtful] }, question);
  return {
    verdict: verdictOf([...users.values()], assessment.shortfalls.length === 0),
    ...totals.list(),
    ...assessment,
    users,
  };
}

async function deprecatedUsesOf(operations: Operation[], analyzer: UsageAnalyzer): Promise<Uses[]> {
  const cache =
    deprecatedUsesByAnalyzer.get(analyzer) ??
    new LRUCache<string, Uses>({ maxSize: MAX_REMEMBERED_USES, sizeCalculation: (uses) => uses.size + 4 });
  deprecatedUsesByAnalyzer.set(analyzer, cache);
  // A signature decides its text, but not its variants. So an operation that has variants is analyzed every time.
  const isFixed = (operation: Operation): boolean => operation.variants.length === 0 && textsOf(operation).length === 1;
  const all = await mapInTurns(operations, (operation) =>
    isFixed(operation) ? cache.get(operation.signature) : undefined,
  );
  const missing = [...all.keys()].filter((index) => !all[index]);
  const found = await analyzer.findUses(missing.map((index) => textsOf(operations[index])));
  await forEachInTurns(missing.entries(), ([position, index]) => {
    all[index] = found[position];
    if (isFixed(operations[index])) cache.set(operations[index].signature, found[position]);
  });
  return all as Uses[];
}

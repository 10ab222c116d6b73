// Answers "may I remove this?" from a table of operations. Usage is derived from the stored texts when it is asked for,
// so the table holds nothing that depends on a schema, and no change of schema can lose evidence.

import { LRUCache } from 'lru-cache';
import type { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { type Use, type Uses, type Verdict, verdictOf } from '../../schema/use.js';
import type { DeprecatedMember, DeprecatedUse } from '../../util/format.js';
import { mapInTurns } from '../../util/turns.js';
import type { Operation } from '../summary/operation.js';
import type { TableView } from '../summary/summary.js';
import { type ClientRow, ClientTotals } from './client-totals.js';
import { type Accounting, accountingOf, addCause, isComplete, unexaminedOf } from './evidence.js';

const MAX_REMEMBERED_USES = 200_000;
const MAX_LISTED_CLIENTS = 50;

export interface CoordinateUsage extends Accounting {
  readonly verdict: Verdict;
  /** The operations that use it or possibly use it. */
  readonly users: Map<Operation, Use>;
  readonly clients: ClientRow[];
}

export interface DeprecatedUsage {
  /** Those that are used or possibly used, the busiest first. */
  readonly deprecated: DeprecatedUse[];
  /** Those that are unknown or unused. */
  readonly deprecatedNotSeen: DeprecatedMember[];
}

/** The traffic page asks for the deprecated members every few seconds, so each operation's are remembered. */
const deprecatedUsesByAnalyzer = new WeakMap<UsageAnalyzer, LRUCache<string, Uses>>();

/** The schema must have the coordinate. */
export async function usageOf(view: TableView, analyzer: UsageAnalyzer, coordinate: string): Promise<CoordinateUsage> {
  // Entries keep changing while the worker answers, so the counts and the texts are both taken first.
  const accounting = accountingOf(view);
  const all = await analyzer.findUses(
    view.operations.map(({ texts }) => [...texts]),
    coordinate,
  );
  const users = new Map<Operation, Use>();
  for (const [index, operation] of view.operations.entries()) {
    const use = all[index].get(coordinate);
    if (use?.verdict !== 'unknown') {
      if (use) users.set(operation, use);
    } else {
      // These count as unaccounted, so that an empty list with `unaccounted: 0` always means unused.
      addCause(accounting, 'UnknownSelection', operation.count - (unexaminedOf(operation)?.[1] ?? 0));
    }
  }
  return {
    ...accounting,
    verdict: verdictOf([...users.values()], isComplete(accounting)),
    users,
    clients: await clientsOf([...users.keys()]),
  };
}

/** An operation counts with all its requests. Each member lists its `operationsEach` busiest operations. */
export async function deprecatedUsageOf(
  view: TableView,
  analyzer: UsageAnalyzer,
  operationsEach: number,
): Promise<DeprecatedUsage> {
  const accounting = accountingOf(view);
  const operations = view.operations.toSorted((a, b) => b.count - a.count);
  const usesByCoordinate = new Map<string, [Operation, Use][]>();
  for (const [index, uses] of (await deprecatedUsesOf(operations, analyzer)).entries()) {
    for (const [coordinate, use] of uses) {
      const list = usesByCoordinate.get(coordinate) ?? [];
      usesByCoordinate.set(coordinate, list);
      list.push([operations[index], use]);
    }
  }

  const usage: DeprecatedUsage = { deprecated: [], deprecatedNotSeen: [] };
  for (const { coordinate, reason } of await analyzer.deprecations()) {
    const uses = usesByCoordinate.get(coordinate) ?? [];
    const verdict = verdictOf(
      uses.map(([, use]) => use),
      isComplete(accounting),
    );
    const users = uses.filter(([, use]) => use.verdict !== 'unknown');
    if (users.length === 0) {
      usage.deprecatedNotSeen.push({ coordinate, reason, verdict });
      continue;
    }
    const count = users.reduce((sum, [operation]) => sum + operation.count, 0);
    const listed = users
      .slice(0, operationsEach)
      .map(([{ signature, names, count }, { way, via }]) => ({ signature, names, count, way, via }));
    const clients = await clientsOf(users.map(([operation]) => operation));
    usage.deprecated.push({
      coordinate,
      reason,
      verdict,
      count,
      operationCount: users.length,
      operations: listed,
      clients,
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

async function clientsOf(operations: Operation[]): Promise<ClientRow[]> {
  const totals = new ClientTotals();
  await mapInTurns(operations, ({ clientRows }) => totals.add(clientRows));
  return totals.rows().slice(0, MAX_LISTED_CLIENTS);
}

async function deprecatedUsesOf(operations: Operation[], analyzer: UsageAnalyzer): Promise<Uses[]> {
  const cache =
    deprecatedUsesByAnalyzer.get(analyzer) ??
    new LRUCache<string, Uses>({ maxSize: MAX_REMEMBERED_USES, sizeCalculation: (uses) => uses.size + 4 });
  deprecatedUsesByAnalyzer.set(analyzer, cache);
  // A signature decides its text, but not its variants. So an operation that has variants is analyzed every time.
  const isFixed = ({ text, variants, texts }: Operation): boolean =>
    text !== '' && variants.length === 0 && texts.length === 1;
  const all = operations.map((operation) => (isFixed(operation) ? cache.get(operation.signature) : undefined));
  const missing = [...all.keys()].filter((index) => !all[index]);
  const wasFixed = missing.map((index) => isFixed(operations[index]));
  const found = await analyzer.findUses(missing.map((index) => [...operations[index].texts]));
  for (const [position, index] of missing.entries()) {
    all[index] = found[position];
    if (wasFixed[position]) cache.set(operations[index].signature, found[position]);
  }
  return all as Uses[];
}

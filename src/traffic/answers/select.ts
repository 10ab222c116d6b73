// Searching and sorting a table. They read megabytes, so they yield to the event loop now and then.

import { unicodeEscape } from '../../util/format.js';
import { mapInTurns } from '../../util/turns.js';
import type { Operation } from '../summary/operation.js';

export const SORTS = ['count', 'firstSeen', 'lastSeen', 'totalMs', 'p95Ms', 'failures'] as const;

export interface Selection {
  readonly limit: number;
  readonly sort?: (typeof SORTS)[number];
  /** A signature's start, or part of a name or of the text, in any letter case. */
  readonly search?: string;
  /** A client's whole name. */
  readonly client?: string;
}

/** The most or latest come first, and those without the figure last. */
export async function selectOperations(operations: Operation[], selection: Selection): Promise<Operation[]> {
  const { limit, sort = 'count', client } = selection;
  const matches = matcherFor(selection.search?.trim() ?? '');
  const keyOf = (operation: Operation): number =>
    sort === 'count' || sort === 'firstSeen' || sort === 'lastSeen'
      ? operation[sort]
      : (operation.outcomes?.summary()[sort] ?? -1);
  const keyed = await mapInTurns(operations, (operation) =>
    (client === undefined || operation.clients?.has(client)) && matches(operation)
      ? [{ operation, key: keyOf(operation) }]
      : [],
  );
  const sorted = keyed.flat().sort((a, b) => b.key - a.key || b.operation.count - a.operation.count);
  return sorted.slice(0, limit).map(({ operation }) => operation);
}

function matcherFor(search: string): (operation: Operation) => boolean {
  const pattern = new RegExp(search.replace(/\W/g, unicodeEscape), 'i');
  const prefix = search.toLowerCase();
  return ({ signature, names, text, operationType }) =>
    signature.startsWith(prefix) || pattern.test(names.join()) || pattern.test(text.slice(operationType?.length));
}

// Searching and sorting a table. They read megabytes, so they yield to the event loop now and then.

import { unicodeEscape } from '../../util/format.js';
import { forEachInTurns, sortInTurns } from '../../util/turns.js';
import type { Operation } from '../summary/operation.js';
import { outcomesOf } from './entry.js';
import type { View } from './view.js';

export const SORTS = ['count', 'firstSeen', 'lastSeen', 'totalMs', 'p95Ms', 'failures'] as const;

export interface Selection {
  readonly limit: number;
  readonly sort?: (typeof SORTS)[number] | undefined;
  /** A signature's start, or part of a name or of the text, in any letter case. */
  readonly search?: string | undefined;
  /** A client's whole name. */
  readonly client?: string | undefined;
}

/** The most or latest come first, and those without the figure last. */
export async function selectOperations(
  operations: Operation[],
  view: View,
  selection: Selection,
): Promise<Operation[]> {
  const { limit, sort = 'count', client } = selection;
  const matches = matcherFor(selection.search?.trim() ?? '');
  const sortKeyOf = (operation: Operation): number =>
    sort === 'count' || sort === 'firstSeen' || sort === 'lastSeen'
      ? operation[sort]
      : (outcomesOf(view.recentOf(operation))[sort] ?? -1);
  const keyed: { operation: Operation; key: number }[] = [];
  await forEachInTurns(operations, (operation) => {
    const isOfClient = client === undefined || operation.clients.some(({ name }) => name === client);
    if (isOfClient && matches(operation)) keyed.push({ operation, key: sortKeyOf(operation) });
  });
  const sorted = await sortInTurns(keyed, (a, b) => b.key - a.key || b.operation.count - a.operation.count);
  return sorted.slice(0, limit).map(({ operation }) => operation);
}

function matcherFor(search: string): (operation: Operation) => boolean {
  const pattern = new RegExp(search.replace(/\W/g, unicodeEscape), 'i');
  const prefix = search.toLowerCase();
  return ({ signature, names, text, operationType }) =>
    signature.startsWith(prefix) ||
    names.some(({ name }) => pattern.test(name)) ||
    pattern.test(text.slice(operationType?.length));
}

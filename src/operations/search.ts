import { setImmediate as nextTurn } from 'node:timers/promises';
import { unicodeEscape } from '../util/format.js';
import type { Operation } from './operation.js';

const SEARCHED_PER_TURN = 500;

/**
 * The operations whose signature starts with `search`, or that have it in a name or in their text, in any letter case.
 * That reads megabytes, so it yields to the event loop now and then.
 */
export async function searchOperations(operations: Operation[], search: string): Promise<Operation[]> {
  if (search === '') return operations;
  const pattern = new RegExp(search.replace(/\W/g, unicodeEscape), 'i');
  const prefix = search.toLowerCase();
  const found: Operation[] = [];
  for (const [index, operation] of operations.entries()) {
    const { signature, names, text, operationType } = operation;
    if (signature.startsWith(prefix) || pattern.test(names.join()) || pattern.test(text.slice(operationType?.length)))
      found.push(operation);
    if (index % SEARCHED_PER_TURN === SEARCHED_PER_TURN - 1) await nextTurn();
  }
  return found;
}

/** An operation's summary is made from its text on first use. This does that for many, without holding up requests. */
export async function warmSummaries(operations: Operation[]): Promise<void> {
  for (const [index, operation] of operations.entries()) {
    void operation.summary;
    if (index % SEARCHED_PER_TURN === SEARCHED_PER_TURN - 1) await nextTurn();
  }
}

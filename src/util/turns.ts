// Long work in pieces, so that the event loop can serve requests in between.

import { setImmediate as nextTurn } from 'node:timers/promises';

/** A pipelined request waits for a few turns, and its connection can have hundreds. */
const TURN_MS = 1;
const SORTED_AT_ONCE = 2000;

/** All callers share this, so that many short loops in a row yield as one long loop would. */
let turnEndsAt = 0;

export async function forEachInTurns<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  for (const item of items) {
    visit(item);
    if (performance.now() < turnEndsAt) continue;
    await nextTurn();
    turnEndsAt = performance.now() + TURN_MS;
  }
}

export async function mapInTurns<Item, Mapped>(items: Iterable<Item>, map: (item: Item) => Mapped): Promise<Mapped[]> {
  const mapped: Mapped[] = [];
  await forEachInTurns(items, (item) => mapped.push(map(item)));
  return mapped;
}

/** A stable merge sort. It leaves `items` as they are. */
export async function sortInTurns<Item>(
  items: readonly Item[],
  compare: (a: Item, b: Item) => number,
): Promise<Item[]> {
  if (items.length <= SORTED_AT_ONCE) return (await mapInTurns([items], (all) => all.toSorted(compare)))[0];
  const middle = items.length >> 1;
  const left = await sortInTurns(items.slice(0, middle), compare);
  const right = await sortInTurns(items.slice(middle), compare);
  let [inLeft, inRight] = [0, 0];
  return mapInTurns(items.keys(), () => {
    const takesLeft = inRight === right.length || (inLeft < left.length && compare(left[inLeft], right[inRight]) <= 0);
    return takesLeft ? left[inLeft++] : right[inRight++];
  });
}

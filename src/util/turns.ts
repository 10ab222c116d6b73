// Long work in pieces, so that the event loop can serve requests in between.

import { setImmediate as nextTurn } from 'node:timers/promises';

/** A pipelined request waits for a few turns, and its connection can have hundreds. */
const TURN_MS = 1;
const SORTED_AT_ONCE = 2000;
const COPIED_AT_ONCE = 256 * 1024;
/** Reading the clock can take longer than visiting an item. So while visits are quick, it is read only after several. */
const MAX_VISITS_UNTIMED = 16;
const QUICK_MS = 0.05;

/** All callers share this, so that many short loops in a row yield as one long loop would. */
let turnEndsAt = 0;

export async function forEachInTurns<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  let [stride, left, checkedAt] = [1, 1, performance.now()];
  for (const item of items) {
    visit(item);
    if (--left > 0) continue;
    const now = performance.now();
    stride = now - checkedAt < QUICK_MS ? Math.min(2 * stride, MAX_VISITS_UNTIMED) : 1;
    left = stride;
    checkedAt = now;
    if (now < turnEndsAt) continue;
    await nextTurn();
    checkedAt = performance.now();
    turnEndsAt = checkedAt + TURN_MS;
  }
}

export async function mapInTurns<Item, Mapped>(items: Iterable<Item>, map: (item: Item) => Mapped): Promise<Mapped[]> {
  const mapped: Mapped[] = [];
  await forEachInTurns(items, (item) => mapped.push(map(item)));
  return mapped;
}

/** Joins buffers. Filling megabytes of fresh memory at once would take a slow machine over 10 ms. */
export async function concatInTurns(parts: readonly Uint8Array[]): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(parts.reduce((sum, { length }) => sum + length, 0));
  function* slices(): Generator<Uint8Array> {
    for (const part of parts)
      for (let start = 0; start < part.length; start += COPIED_AT_ONCE)
        yield part.subarray(start, start + COPIED_AT_ONCE);
  }
  let offset = 0;
  await forEachInTurns(slices(), (slice) => {
    joined.set(slice, offset);
    offset += slice.length;
  });
  return joined;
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

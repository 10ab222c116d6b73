// Long work in pieces, so that the event loop can serve requests in between.

import { setImmediate as nextTurn } from 'node:timers/promises';

const TURN_MS = 2;

export async function mapInTurns<Item, Mapped>(items: Iterable<Item>, map: (item: Item) => Mapped): Promise<Mapped[]> {
  const mapped: Mapped[] = [];
  let until = performance.now() + TURN_MS;
  for (const item of items) {
    mapped.push(map(item));
    if (performance.now() < until) continue;
    await nextTurn();
    until = performance.now() + TURN_MS;
  }
  return mapped;
}

/** A fast reader of a stream would otherwise get all its pieces in one turn. */
export async function* onePerTurn<Piece>(pieces: Iterable<Piece>): AsyncGenerator<Piece> {
  for (const piece of pieces) {
    yield piece;
    await nextTurn();
  }
}

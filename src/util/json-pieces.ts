const ITEMS_PER_PIECE = 200;

/**
 * The JSON of `head` with one more key for a long list, in pieces and with one item on each line.
 * The whole can be tens of megabytes, which would hold up the event loop and double the memory if it were made at once.
 */
export function* jsonInPieces(head: object, key: string, items: readonly unknown[]): Generator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},${JSON.stringify(key)}:[`;
  for (let start = 0; start < items.length; start += ITEMS_PER_PIECE) {
    const lines = items.slice(start, start + ITEMS_PER_PIECE).map((item) => JSON.stringify(item));
    yield `${start > 0 ? ',' : ''}\n${lines.join(',\n')}`;
  }
  yield '\n]}\n';
}

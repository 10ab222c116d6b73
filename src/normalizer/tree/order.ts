import { firstMarkedByte } from '../chars.js';
import type { TextBuffer } from './text.js';
import type { List, Node, Tree } from './tree.js';

/**
 * Heads are ordered by name, then by argument list, then by directive list, and a prefix comes before anything longer.
 * Comparing their printed texts byte by byte gives that order, provided that punctuation ranks below the characters of
 * names. This table gives each byte its rank.
 */
const RANK = Uint8Array.from({ length: 128 }, (_, char) => {
  const punctuationRank = '@(:),'.indexOf(String.fromCharCode(char));
  return punctuationRank < 0 ? char : punctuationRank + 1;
});

export function compareRanges(text: TextBuffer, a: number, aEnd: number, b: number, bEnd: number): number {
  const { bytes, view } = text;
  const shared = Math.min(aEnd - a, bEnd - b);
  for (let offset = a === b ? shared : 0; offset < shared; offset += 4) {
    const differences = view.getInt32(a + offset, true) ^ view.getInt32(b + offset, true);
    if (differences === 0) continue;
    const index = offset + firstMarkedByte(differences);
    if (index < shared) return RANK[bytes[a + index]] - RANK[bytes[b + index]];
  }
  return aEnd - a - (bEnd - b);
}

export function compareHeads(tree: Tree, a: Node, b: Node): number {
  return (
    tree.sortKey(a) - tree.sortKey(b) ||
    compareRanges(tree.text, tree.headStart(a), tree.headEnd(a), tree.headStart(b), tree.headEnd(b))
  );
}

export function haveEqualHeads(tree: Tree, a: Node, b: Node): boolean {
  return tree.headLength(a) === tree.headLength(b) && compareHeads(tree, a, b) === 0;
}

export function compareChildren(tree: Tree, a: Node, b: Node): number {
  return compareLists(tree, tree.children(a), tree.children(b));
}

function compareLists(tree: Tree, a: List, b: List): number {
  const shared = Math.min(tree.length(a), tree.length(b));
  for (let index = 0; index < shared; index++) {
    const left = tree.slots[tree.first(a) + index];
    const right = tree.slots[tree.first(b) + index];
    const order = left === right ? 0 : compareHeads(tree, left, right) || compareChildren(tree, left, right);
    if (order !== 0) return order;
  }
  return tree.length(a) - tree.length(b);
}

/** In a sorted list, the slot after the last item whose head equals that of the item at `slot`. */
export function endOfEqualHeads(tree: Tree, slot: number, end: number): number {
  const { slots } = tree;
  let next = slot + 1;
  while (next < end && haveEqualHeads(tree, slots[slot], slots[next])) next++;
  return next;
}

/** Binary search: returns the first index in the sorted items whose head is not before that of `node`. */
export function lowerBound(tree: Tree, items: Int32Array, start: number, end: number, node: Node): number {
  return binarySearch(tree, items, start, end, node, 0);
}

/** Binary search: returns the first index in the sorted items whose head is after that of `node`. */
export function upperBound(tree: Tree, items: Int32Array, start: number, end: number, node: Node): number {
  return binarySearch(tree, items, start, end, node, 1);
}

function binarySearch(tree: Tree, items: Int32Array, start: number, end: number, node: Node, minOrder: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareHeads(tree, items[middle], node) < minOrder) low = middle + 1;
    else high = middle;
  }
  return low;
}

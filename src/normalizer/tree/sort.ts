import { compareChildren, compareHeads, lowerBound, upperBound } from './order.js';
import type { List, Node, Tree } from './tree.js';

export const enum By {
  Head,
  /** Orders by children. Use this only for items whose heads are equal. */
  Children,
}

const MAX_INSERTION_SORT = 32;
const LOPSIDED_RATIO = 32;

function compare(tree: Tree, a: Node, b: Node, by: By): number {
  return tree.sortKey(a) - tree.sortKey(b) || breakTie(tree, a, b, by);
}

function breakTie(tree: Tree, a: Node, b: Node, by: By): number {
  return by === By.Head ? compareHeads(tree, a, b) : compareChildren(tree, a, b);
}

/** Sorts by head, and returns whether any two heads are equal. */
export function sortList(tree: Tree, list: List): boolean {
  return tree.length(list) > 1 && sort(tree, tree.slots, tree.first(list), tree.end(list), By.Head);
}

/**
 * A stable merge sort that uses insertion sort for short ranges. It sorts in place, takes O(n log n) at worst, and
 * allocates nothing for lists of usual length. Returns whether any two items are equal, which its comparisons reveal at
 * no extra cost.
 */
export function sort(tree: Tree, items: Int32Array, start: number, end: number, by: By): boolean {
  if (end - start <= MAX_INSERTION_SORT) return insertionSort(tree, items, start, end, by);
  const middle = (start + end) >>> 1;
  const tiedLeft = sort(tree, items, start, middle, by);
  const tiedRight = sort(tree, items, middle, end, by);
  return merge(tree, items, start, middle, end, by) || tiedLeft || tiedRight;
}

function insertionSort(tree: Tree, items: Int32Array, start: number, end: number, by: By): boolean {
  let tied = false;
  for (let next = start + 1; next < end; next++) {
    const node = items[next];
    const key = tree.sortKey(node);
    let index = next;
    for (; index > start; index--) {
      const other = items[index - 1];
      const order = tree.sortKey(other) - key || breakTie(tree, other, node, by);
      if (order <= 0) {
        tied ||= order === 0;
        break;
      }
      items[index] = other;
    }
    items[index] = node;
  }
  return tied;
}

function merge(tree: Tree, items: Int32Array, start: number, middle: number, end: number, by: By): boolean {
  const seam = compare(tree, items[middle - 1], items[middle], by);
  if (seam <= 0) return seam === 0;
  const leftLength = middle - start;
  const leftItems = tree.spare(leftLength);
  for (let index = 0; index < leftLength; index++) leftItems[index] = items[start + index];
  let tied = false;
  for (let left = 0, right = middle, index = start; left < leftLength; index++) {
    const order = right < end ? compare(tree, leftItems[left], items[right], by) : -1;
    tied ||= order === 0;
    items[index] = order > 0 ? items[right++] : leftItems[left++];
  }
  return tied;
}

/**
 * Merges two adjacent ranges that are sorted by head. If one is far shorter, its items are inserted by binary search,
 * so the longer one's items move in blocks and few of them are compared.
 */
export function mergeSorted(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  if (start === middle || middle === end) return;
  if ((middle - start) * LOPSIDED_RATIO < end - middle) insertFromLeft(tree, items, start, middle, end);
  else if ((end - middle) * LOPSIDED_RATIO < middle - start) insertFromRight(tree, items, start, middle, end);
  else merge(tree, items, start, middle, end, By.Head);
}

function insertFromLeft(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  let index = start;
  let unmoved = middle;
  for (const node of items.slice(start, middle)) {
    const bound = lowerBound(tree, items, unmoved, end, node);
    items.copyWithin(index, unmoved, bound);
    index += bound - unmoved;
    items[index++] = node;
    unmoved = bound;
  }
}

function insertFromRight(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  let index = end;
  let unmoved = middle;
  for (const node of items.slice(middle, end).reverse()) {
    const bound = upperBound(tree, items, start, unmoved, node);
    index -= unmoved - bound;
    items.copyWithin(index, bound, unmoved);
    items[--index] = node;
    unmoved = bound;
  }
}

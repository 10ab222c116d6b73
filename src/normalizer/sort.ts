import { compareChildren, compareHeads, lowerBound, upperBound } from './order.js';
import type { List, Node, Tree } from './tree.js';

export const enum By {
  Head,
  Children,
}

const MAX_INSERTION_SORT = 12;
const LOPSIDED_RATIO = 32;

function compare(tree: Tree, a: Node, b: Node, by: By): number {
  return by === By.Head ? compareHeads(tree, a, b) : compareChildren(tree, a, b);
}

export function sortList(tree: Tree, list: List): void {
  sort(tree, tree.slots, tree.first(list), tree.end(list), By.Head);
}

/** A stable merge sort in place: n log n at worst, linear on sorted items, and it allocates nothing. */
export function sort(tree: Tree, items: Int32Array, start: number, end: number, by: By): void {
  if (end - start <= MAX_INSERTION_SORT) {
    insertionSort(tree, items, start, end, by);
    return;
  }
  const middle = (start + end) >>> 1;
  sort(tree, items, start, middle, by);
  sort(tree, items, middle, end, by);
  merge(tree, items, start, middle, end, by);
}

function insertionSort(tree: Tree, items: Int32Array, start: number, end: number, by: By): void {
  for (let next = start + 1; next < end; next++) {
    const node = items[next];
    let place = next;
    for (; place > start && compare(tree, items[place - 1], node, by) > 0; place--) items[place] = items[place - 1];
    items[place] = node;
  }
}

function merge(tree: Tree, items: Int32Array, start: number, middle: number, end: number, by: By): void {
  if (compare(tree, items[middle - 1], items[middle], by) <= 0) return;
  const leftLength = middle - start;
  const leftItems = tree.spare(leftLength);
  for (let index = 0; index < leftLength; index++) leftItems[index] = items[start + index];
  for (let left = 0, right = middle, place = start; left < leftLength; place++) {
    const takeRight = right < end && compare(tree, leftItems[left], items[right], by) > 0;
    items[place] = takeRight ? items[right++] : leftItems[left++];
  }
}

/** Merges two adjacent ranges sorted by head. If one is far shorter, the other's items are moved unread. */
export function mergeSorted(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  if (start === middle || middle === end) return;
  if ((middle - start) * LOPSIDED_RATIO < end - middle) insertFromLeft(tree, items, start, middle, end);
  else if ((end - middle) * LOPSIDED_RATIO < middle - start) insertFromRight(tree, items, start, middle, end);
  else merge(tree, items, start, middle, end, By.Head);
}

function insertFromLeft(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  let place = start;
  let unmoved = middle;
  for (const node of items.slice(start, middle)) {
    const bound = lowerBound(tree, items, unmoved, end, node);
    items.copyWithin(place, unmoved, bound);
    place += bound - unmoved;
    items[place++] = node;
    unmoved = bound;
  }
}

function insertFromRight(tree: Tree, items: Int32Array, start: number, middle: number, end: number): void {
  let place = end;
  let unmoved = middle;
  for (const node of items.slice(middle, end).reverse()) {
    const bound = upperBound(tree, items, start, unmoved, node);
    place -= unmoved - bound;
    items.copyWithin(place, bound, unmoved);
    items[--place] = node;
    unmoved = bound;
  }
}

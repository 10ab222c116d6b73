import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Normalization } from '../normalization.js';
import { compareChildren, haveEqualHeads } from '../tree/order.js';
import { By, mergeSorted, sort, sortList } from '../tree/sort.js';
import { Empty, Kind, type List, type Node, type Tree } from '../tree/tree.js';
import { mergeBySwapping, type SortedRun } from './bluejay-merge.js';
import { print } from './print.js';

/** Rust's unstable sort keeps equal items in order only up to this length. */
const MAX_STABLE_LENGTH = 20;

/**
 * The `bluejay` algorithm: it sorts and merges as the Rust crate bluejay-operation-normalizer does, from the leaves up.
 */
export function bluejay(normalization: Normalization): number {
  const root = finished(normalization.tree, expand(normalization, BareFragments.Keep));
  if (settleChildren(normalization.tree, root)) normalization.warnings.add('UnspecifiedOrder', root);
  return print(normalization, root);
}

/**
 * Returns a copy of `parent` with its children finished, that is, merged and sorted. It must be a copy, because
 * finishing a shared list twice would merge more than the crate does.
 */
function finished(tree: Tree, parent: Node): Node {
  const mark = tree.top;
  pushFinished(tree, tree.children(parent));
  return tree.withChildren(parent, tree.popList(mark));
}

/**
 * Pushes the items of `list` onto the stack, merged and sorted.
 *
 * The crate finishes a bare fragment on its own and then again as part of its parent. We keep the longest bare
 * fragment's items as a sorted run and do not compare them all again. Otherwise, deeply nested bare fragments around a
 * wide list would cost depth times width.
 */
function pushFinished(tree: Tree, list: List): void {
  const start = tree.top;
  let run: SortedRun = { start, end: start };
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    if (tree.kind(node) === Kind.Bare) {
      const mark = tree.top;
      pushFinished(tree, tree.children(node));
      if (tree.top - mark > run.end - run.start) run = { start: mark, end: tree.top };
    } else {
      tree.push(tree.children(node) === Empty.List ? node : finished(tree, node));
    }
  }
  mergeBySwapping(tree, start, run);
  sort(tree, tree.stack, run.end, tree.top, By.Head);
  if (run.end === start) return;
  sort(tree, tree.stack, start, run.start, By.Head);
  mergeSorted(tree, tree.stack, start, run.start, run.end);
  mergeSorted(tree, tree.stack, start, run.end, tree.top);
}

/**
 * Sorts the child lists that grew by merging. One stable sort at the end gives the same order as one after each merge.
 * Returns whether there is a list that the crate's unstable sort may order differently.
 */
function settleChildren(tree: Tree, parent: Node): boolean {
  let list = tree.children(parent);
  if (list !== Empty.List && tree.kind(tree.slots[tree.first(list)]) === Kind.Bare) {
    const mark = tree.top;
    pushFlattened(tree, list);
    list = tree.popList(mark);
    sortList(tree, list);
    tree.setChildren(parent, list);
  }
  const isLong = tree.length(list) > MAX_STABLE_LENGTH;
  let isUnspecified = false;
  for (let first = tree.first(list), slot = first, end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    if (tree.children(node) !== Empty.List && settleChildren(tree, node)) isUnspecified = true;
    if (isLong && slot > first) isUnspecified ||= differOnlyInChildren(tree, tree.slots[slot - 1], node);
  }
  return isUnspecified;
}

function differOnlyInChildren(tree: Tree, a: Node, b: Node): boolean {
  return haveEqualHeads(tree, a, b) && compareChildren(tree, a, b) !== 0;
}

function pushFlattened(tree: Tree, list: List): void {
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    if (tree.kind(node) === Kind.Bare) pushFlattened(tree, tree.children(node));
    else tree.push(node);
  }
}

import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Normalization } from '../normalization.js';
import { Merge, mergeEqualHeads } from '../tree/merge.js';
import { endOfEqualHeads } from '../tree/order.js';
import { By, sort, sortList } from '../tree/sort.js';
import type { List, Tree } from '../tree/tree.js';
import { print } from './print.js';

/**
 * The `structural` algorithm. Sibling fragments with equal heads become one. Fields with equal heads stay separate, and
 * are ordered by their children.
 */
export function structural(normalization: Normalization): number {
  const root = expand(normalization, BareFragments.Dissolve);
  normalizeList(normalization.tree, normalization.tree.children(root));
  return print(normalization, root);
}

/** Merges from the root down, so that each list is sorted once, when it is complete. */
function normalizeList(tree: Tree, list: List): void {
  const hasEqualHeads = sortList(tree, list);
  const end = hasEqualHeads ? mergeEqualHeads(tree, list, Merge.Fragments) : tree.end(list);
  tree.markNormalized(list, end);
  for (let slot = tree.first(list); slot < end; slot++) {
    const children = tree.children(tree.slots[slot]);
    if (!tree.isNormalized(children)) normalizeList(tree, children);
  }
  if (!hasEqualHeads) return;
  for (let slot = tree.first(list), groupEnd = slot; slot < end; slot = groupEnd) {
    groupEnd = endOfEqualHeads(tree, slot, end);
    sort(tree, tree.slots, slot, groupEnd, By.Children);
  }
}

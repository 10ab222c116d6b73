import { BareFragments, expand } from '../expand.js';
import type { Job } from '../job.js';
import { mergeSiblings } from '../merge.js';
import { endOfEqualHeads } from '../order.js';
import { print } from '../print.js';
import { By, sort, sortList } from '../sort.js';
import { Empty, Kind, type Node, type Tree } from '../tree.js';

/** Sibling fragments with equal heads become one; fields with equal heads stay, ordered by their children. */
export function structural(job: Job): number {
  const root = expand(job, BareFragments.Dissolve);
  normalizeChildren(job.tree, root);
  return print(job, root);
}

/** Merges from the root down, so that each list is sorted once, when it is complete. */
function normalizeChildren(tree: Tree, parent: Node): void {
  const list = tree.children(parent);
  sortList(tree, list);
  const end = tree.end(list);
  let kept = tree.first(list);
  for (let slot = kept, groupEnd = slot; slot < end; slot = groupEnd) {
    groupEnd = endOfEqualHeads(tree, slot, end);
    if (tree.kind(tree.slots[slot]) === Kind.Fragment) {
      const fragment = mergeSiblings(tree, slot, groupEnd);
      normalizeChildren(tree, fragment);
      tree.slots[kept++] = fragment;
    } else {
      for (; kept < groupEnd; kept++) {
        if (tree.children(tree.slots[kept]) !== Empty.List) normalizeChildren(tree, tree.slots[kept]);
      }
      if (groupEnd - slot > 1) sort(tree, tree.slots, slot, groupEnd, By.Children);
    }
  }
  tree.truncate(list, kept);
}

import { BareFragments, expand } from '../expand.js';
import { hasTypeCondition, isOnType, typeCondition, withoutTypeCondition } from '../heads.js';
import type { Job } from '../job.js';
import { mergeSiblings } from '../merge.js';
import { endOfEqualHeads } from '../order.js';
import { print } from '../print.js';
import { sortList } from '../sort.js';
import { Empty, Kind, type List, type Node, type Tree } from '../tree.js';

/** All siblings with equal heads become one, fragments on the known type dissolve, and `__typename` goes. */
export function merged(job: Job): number {
  const root = expand(job, BareFragments.Dissolve);
  normalizeChildren(job.tree, root, undefined);
  return print(job, root);
}

function normalizeChildren(tree: Tree, parent: Node, knownType: Node | undefined): void {
  if (knownType !== undefined) {
    const mark = tree.top;
    pushWithoutType(tree, tree.children(parent), knownType);
    tree.setChildren(parent, tree.popList(mark));
  }
  const list = tree.children(parent);
  sortList(tree, list);
  const first = tree.first(list);
  const end = tree.end(list);
  let kept = first;
  for (let slot = first, groupEnd = slot; slot < end; slot = groupEnd) {
    groupEnd = endOfEqualHeads(tree, slot, end);
    const node = mergeSiblings(tree, slot, groupEnd);
    if (tree.kind(node) === Kind.Fragment) {
      normalizeChildren(tree, node, hasTypeCondition(tree, node) ? typeCondition(tree, node) : knownType);
    } else if (tree.children(node) !== Empty.List) {
      normalizeChildren(tree, node, undefined);
    } else if (tree.headIs(node, '__typename') && (slot > first || groupEnd < end)) {
      continue;
    }
    tree.slots[kept++] = node;
  }
  tree.truncate(list, kept);
}

function pushWithoutType(tree: Tree, list: List, type: Node): void {
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    if (tree.kind(node) !== Kind.Fragment || !isOnType(tree, node, type)) tree.push(node);
    else if (tree.headLength(node) > tree.headLength(type)) tree.push(withoutTypeCondition(tree, node));
    else pushWithoutType(tree, tree.children(node), type);
  }
}

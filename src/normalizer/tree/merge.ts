import { endOfEqualHeads } from './order.js';
import { Kind, type List, type Node, type Tree } from './tree.js';

export const enum Merge {
  Fragments,
  FieldsAndFragments,
}

/**
 * Replaces each group of siblings with equal heads by one node that holds all their children. The list must be sorted.
 * Returns its new end.
 */
export function mergeEqualHeads(tree: Tree, list: List, what: Merge): number {
  const end = tree.end(list);
  let slot = tree.first(list);
  if (what === Merge.Fragments) while (slot < end && tree.kind(tree.slots[slot]) === Kind.Field) slot++;
  let kept = slot;
  while (slot < end) {
    const groupEnd = endOfEqualHeads(tree, slot, end);
    const node = groupEnd - slot === 1 ? tree.slots[slot] : withAllChildren(tree, slot, groupEnd);
    tree.slots[kept++] = node;
    slot = groupEnd;
  }
  return kept;
}

function withAllChildren(tree: Tree, start: number, end: number): Node {
  const mark = tree.top;
  for (let slot = start; slot < end; slot++) tree.pushAll(tree.children(tree.slots[slot]));
  return tree.withChildren(tree.slots[start], tree.popList(mark));
}

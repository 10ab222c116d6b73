import type { Node, Tree } from './tree.js';

/** One node for the siblings in the slots `start` to `end`, whose heads are equal, with all their children. */
export function mergeSiblings(tree: Tree, start: number, end: number): Node {
  if (end - start === 1) return tree.slots[start];
  const mark = tree.top;
  for (let slot = start; slot < end; slot++) tree.pushAll(tree.children(tree.slots[slot]));
  return tree.withChildren(tree.slots[start], tree.popList(mark));
}

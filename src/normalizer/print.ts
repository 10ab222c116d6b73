import { Char } from './chars.js';
import { hasTypeCondition } from './heads.js';
import type { Job } from './job.js';
import { Empty, Kind, type List, type Node, type Tree } from './tree.js';

/** Appends the normalized operation to the tree's text, and returns where it starts. */
export function print(job: Job, root: Node): number {
  const { tree } = job;
  const { text } = tree;
  const start = text.length;
  // Merging never lengthens the text that expanding was charged for.
  text.reserve(job.cost.textBytes);
  text.appendAscii(job.operation.type);
  text.appendRange(tree.headStart(root), tree.headEnd(root));
  printSelections(tree, tree.children(root));
  return start;
}

function printSelections(tree: Tree, list: List): void {
  const { text, slots } = tree;
  text.appendByte(Char.OpenBrace);
  for (let first = tree.first(list), slot = first, end = tree.end(list); slot < end; slot++) {
    const node = slots[slot];
    const isFragment = tree.kind(node) === Kind.Fragment;
    if (slot > first) text.appendByte(Char.Space);
    if (isFragment) text.appendAscii(hasTypeCondition(tree, node) ? '...on ' : '...');
    text.appendRange(tree.headStart(node), tree.headEnd(node));
    if (isFragment || tree.children(node) !== Empty.List) printSelections(tree, tree.children(node));
  }
  text.appendByte(Char.CloseBrace);
}

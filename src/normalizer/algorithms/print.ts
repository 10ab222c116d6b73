import { Char } from '../chars.js';
import type { Normalization } from '../normalization.js';
import { hasTypeCondition } from '../tree/heads.js';
import { Empty, Kind, type List, type Node, type Tree } from '../tree/tree.js';

/** The hasher reads aligned input a word at a time. */
const HASH_ALIGNMENT = 4;
/**
 * The prefix `...on `, padded to eight bytes so that one 64-bit store writes it. The text that is printed next
 * overwrites the bytes that are not wanted.
 */
const ON_TYPE = Buffer.from('...on   ').readDoubleBE();

/** Appends the normalized operation to the tree's text, and returns where it starts. */
export function print(normalization: Normalization, root: Node): number {
  const { tree } = normalization;
  const { text } = tree;
  // Merging never makes the text longer, so the size that was counted during expansion is enough room.
  text.reserve(normalization.cost.textBytes + HASH_ALIGNMENT);
  text.length += -text.length & (HASH_ALIGNMENT - 1);
  const start = text.length;
  text.appendAscii(normalization.operation.type);
  text.appendRange(tree.headStart(root), tree.headEnd(root));
  text.length = printSelections(tree, tree.children(root), text.length);
  return start;
}

/** Prints at `start`, and returns where the text ends. */
function printSelections(tree: Tree, list: List, start: number): number {
  const { text, slots } = tree;
  const { view } = text;
  let position = start;
  let separator = Char.OpenBrace;
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = slots[slot];
    const isFragment = tree.kind(node) === Kind.Fragment;
    view.setUint8(position++, separator);
    separator = Char.Space;
    if (isFragment) {
      view.setFloat64(position, ON_TYPE);
      position += hasTypeCondition(tree, node) ? '...on '.length : '...'.length;
    }
    position = text.copy(tree.headStart(node), tree.headEnd(node), position);
    const children = tree.children(node);
    if (isFragment || children !== Empty.List) position = printSelections(tree, children, position);
  }
  if (list === Empty.List) view.setUint8(position++, Char.OpenBrace);
  view.setUint8(position, Char.CloseBrace);
  return position + 1;
}

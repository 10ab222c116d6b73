import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Normalization } from '../normalization.js';
import { hasTypeCondition, isOnType, isPlainTypename, typeCondition, withoutTypeCondition } from '../tree/heads.js';
import { Merge, mergeEqualHeads } from '../tree/merge.js';
import { sortList } from '../tree/sort.js';
import { Kind, type List, type Node, type Tree } from '../tree/tree.js';
import { print } from './print.js';

/**
 * The `merged` algorithm. All siblings with equal heads become one, a fragment on the type that is already known is
 * replaced by its selections, and `__typename` is dropped unless it is the only selection.
 */
export function merged(normalization: Normalization): number {
  const root = expand(normalization, BareFragments.Dissolve);
  normalizeChildren(normalization.tree, root, undefined);
  return print(normalization, root);
}

/**
 * Normalizes the children in place. `knownType` is the type condition of the enclosing fragment, if any. It depends
 * only on where a list is written, so a list that several parents share has the same one under each.
 */
function normalizeChildren(tree: Tree, parent: Node, knownType: Node | undefined): void {
  if (knownType !== undefined) {
    const mark = tree.top;
    pushWithoutType(tree, tree.children(parent), knownType);
    tree.setChildren(parent, tree.popList(mark));
  }
  const list = tree.children(parent);
  const first = tree.first(list);
  const end = sortList(tree, list) ? mergeEqualHeads(tree, list, Merge.FieldsAndFragments) : tree.end(list);
  let kept = first;
  for (let slot = first; slot < end; slot++) {
    const node = tree.slots[slot];
    if (!tree.isNormalized(tree.children(node))) normalizeChildren(tree, node, typeKnownInside(tree, node, knownType));
    if (end - first === 1 || !isPlainTypename(tree, node)) tree.slots[kept++] = node;
  }
  tree.markNormalized(list, kept);
}

function typeKnownInside(tree: Tree, node: Node, knownOutside: Node | undefined): Node | undefined {
  if (tree.kind(node) === Kind.Field) return undefined;
  return hasTypeCondition(tree, node) ? typeCondition(tree, node) : knownOutside;
}

function pushWithoutType(tree: Tree, list: List, type: Node): void {
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    if (tree.kind(node) !== Kind.Fragment || !isOnType(tree, node, type)) tree.push(node);
    else if (tree.headLength(node) > tree.headLength(type)) tree.push(withoutTypeCondition(tree, node));
    else pushWithoutType(tree, tree.children(node), type);
  }
}

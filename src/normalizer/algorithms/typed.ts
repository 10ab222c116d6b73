import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Normalization } from '../normalization.js';
import type { Member, Schema } from '../schema.js';
import { hasTypeCondition, headNameEnd, isPlainTypename, withoutTypeCondition } from '../tree/heads.js';
import { Merge, mergeEqualHeads } from '../tree/merge.js';
import { sortList } from '../tree/sort.js';
import { Empty, Kind, type List, type Node, type Tree } from '../tree/tree.js';
import { print } from './print.js';

/** The `typed` algorithm. It works like `merged`, but takes the known type from a schema. */
export function typed(normalization: Normalization): number {
  const schema = normalization.schema as Schema;
  const root = expand(normalization, BareFragments.Dissolve);
  return print(normalization, normalized(normalization.tree, schema, root, schema.root(normalization.operation.type)));
}

/**
 * Returns a normalized copy of `parent`. It must be a copy, because all spreads of a fragment share its selections, and
 * those normalize differently under each type. All the copies together are no larger than the expanded operation, which
 * has already been checked against the limits.
 */
function normalized(tree: Tree, schema: Schema, parent: Node, knownType: Member): Node {
  const mark = tree.top;
  pushWithoutNeedlessTypes(tree, schema, tree.children(parent), knownType);
  const list = tree.popList(mark);
  if (list === Empty.List) return tree.withChildren(parent, list);
  const first = tree.first(list);
  const end = sortList(tree, list) ? mergeEqualHeads(tree, list, Merge.FieldsAndFragments) : tree.end(list);
  let kept = first;
  for (let slot = first; slot < end; slot++) {
    let node = tree.slots[slot];
    if (tree.children(node) !== Empty.List)
      node = normalized(tree, schema, node, typeKnownInside(tree, schema, node, knownType));
    if (end - first === 1 || !isPlainTypename(tree, node)) tree.slots[kept++] = node;
  }
  tree.markNormalized(list, kept);
  return tree.withChildren(parent, list);
}

function typeKnownInside(tree: Tree, schema: Schema, node: Node, knownOutside: Member): Member {
  const { bytes } = tree.text;
  if (tree.kind(node) === Kind.Field)
    return schema.typeInside(knownOutside, bytes, tree.headStart(node), headNameEnd(tree, node));
  return hasTypeCondition(tree, node)
    ? schema.type(bytes, tree.headStart(node), headNameEnd(tree, node))
    : knownOutside;
}

function pushWithoutNeedlessTypes(tree: Tree, schema: Schema, list: List, knownType: Member): void {
  for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
    const node = tree.slots[slot];
    const conditionEnd = tree.kind(node) === Kind.Fragment ? headNameEnd(tree, node) : 0;
    if (conditionEnd === 0 || !schema.isAlways(knownType, tree.text.bytes, tree.headStart(node), conditionEnd))
      tree.push(node);
    else if (conditionEnd < tree.headEnd(node)) tree.push(withoutTypeCondition(tree, node));
    else pushWithoutNeedlessTypes(tree, schema, tree.children(node), knownType);
  }
}

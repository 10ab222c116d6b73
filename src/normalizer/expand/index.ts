import type { Normalization } from '../normalization.js';
import type { Node } from '../tree/tree.js';
import { type BareFragments, Copier } from './copy.js';
import { Linker } from './link.js';
import { SpreadResolver } from './spread-resolver.js';

/**
 * Returns the chosen operation with each spread replaced by an inline fragment, within the budget. The result is
 * a DAG: a list or node may have several parents.
 */
export function expand(normalization: Normalization, bareFragments: BareFragments): Node {
  const { tree, operation, warnings } = normalization;
  const { type, root, body } = operation;
  const resolver = new SpreadResolver(normalization, warnings);
  normalization.chargeText(type.length + tree.headLength(root));
  if (new Linker(normalization, resolver).tryToLink(body)) return root;
  return new Copier(normalization, tree, resolver, bareFragments).copyBraced(root, tree.children(root), body, 1);
}

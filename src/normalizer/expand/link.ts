import { checkDepth } from '../limits.js';
import type { Normalization } from '../normalization.js';
import type { ExpandedSize, FragmentDefinition, SelectionsInfo, Spread } from '../scan/definitions.js';
import { fragmentTextBytes } from '../tree/heads.js';
import type { SpreadResolver } from './spread-resolver.js';

/**
 * Expands spreads without copying, which is the fast path. Each spread is pointed at its definition's selections, and
 * the expanded size is added up from the scanner's counts. Only spreads are visited, each of them once, so a fragment
 * bomb (a "billion laughs" document) is refused without being expanded.
 */
export class Linker {
  private readonly reached: Spread[] = [];

  constructor(
    private readonly normalization: Normalization,
    private readonly resolver: SpreadResolver,
  ) {}

  /**
   * Returns false and leaves the tree unchanged if the operation needs `Copier`, because a selection would be dropped
   * or replaced by its children.
   */
  tryToLink(operation: SelectionsInfo): boolean {
    const { normalization, resolver } = this;
    const size = this.measure(operation, 0);
    if (!size) return false;
    normalization.chargeSelections(size.selections);
    normalization.chargeText(size.textBytes);
    const { tree } = normalization;
    for (const spread of this.reached) {
      const definition = spread.definition as FragmentDefinition;
      tree.replace(spread.node, resolver.headOf(spread, definition), tree.children(definition.fragment));
    }
    return true;
  }

  private measure(body: SelectionsInfo, depthAbove: number): ExpandedSize | undefined {
    if (body.needsCopying) return undefined;
    checkDepth(depthAbove + body.depth);
    const { tree } = this.normalization;
    let { selections, textBytes, depth } = body;
    for (const spread of body.spreads) {
      const definition = this.resolver.definitionOf(spread);
      if (definition === null || definition.isOnPath) return undefined;
      definition.isOnPath = true;
      definition.expandedSize ??= this.measure(definition.body, depthAbove + spread.depth);
      definition.isOnPath = false;
      const size = definition.expandedSize;
      if (!size) return undefined;
      selections += size.selections;
      textBytes += size.textBytes + fragmentTextBytes(tree, definition.fragment);
      if (spread.directives !== undefined) textBytes += tree.headLength(spread.directives);
      depth = Math.max(depth, spread.depth + size.depth);
      this.reached.push(spread);
    }
    checkDepth(depthAbove + depth);
    return { selections, textBytes, depth };
  }
}

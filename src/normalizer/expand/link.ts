import type { Job } from '../job.js';
import { checkDepth } from '../limits.js';
import type { ExpandedSize, FragmentDefinition, SelectionsInfo, Spread } from '../scan/definitions.js';
import { fragmentTextBytes } from '../tree/heads.js';
import type { SpreadResolver } from './spread-resolver.js';

/**
 * The usual way to expand: each spread is pointed at its definition's selections, and the size is added up from
 * what the scanner counted. Only spreads are visited, each once, so a fragment bomb is refused unexpanded.
 */
export class Linker {
  private readonly reached: Spread[] = [];

  constructor(
    private readonly job: Job,
    private readonly resolver: SpreadResolver,
  ) {}

  /** Returns false, with the tree unchanged, if a selection would vanish or dissolve. */
  tryToLink(operation: SelectionsInfo): boolean {
    const { job, resolver } = this;
    const size = this.measure(operation, 0);
    if (!size) return false;
    job.chargeSelections(size.selections);
    job.chargeText(size.textBytes);
    for (const spread of this.reached) {
      const definition = spread.definition as FragmentDefinition;
      job.tree.replace(spread.node, resolver.headOf(spread, definition), job.tree.children(definition.fragment));
    }
    return true;
  }

  private measure(body: SelectionsInfo, depthAbove: number): ExpandedSize | undefined {
    if (body.needsCopying) return undefined;
    checkDepth(depthAbove + body.depth);
    const { tree } = this.job;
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

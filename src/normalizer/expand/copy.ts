import { checkDepth } from '../limits.js';
import type { Normalization } from '../normalization.js';
import type { SelectionsInfo, Spread } from '../scan/definitions.js';
import { fragmentTextBytes } from '../tree/heads.js';
import { Empty, Kind, type List, type Node, type Tree } from '../tree/tree.js';
import type { SpreadResolver } from './spread-resolver.js';

export const enum BareFragments {
  Dissolve,
  Keep,
}

/**
 * Expands spreads by copying, and charges the budget for each selection. This is the general case, for what `Linker`
 * cannot do: bare fragments, unknown fragments and cycles. In a cycle, what a fragment expands to depends on the path
 * that leads to it.
 */
export class Copier {
  /** The same cycle is found again from each of its fragments, so only the first cycle gets a warning. */
  private hasMetCycle = false;

  constructor(
    private readonly normalization: Normalization,
    private readonly tree: Tree,
    private readonly resolver: SpreadResolver,
    private readonly bareFragments: BareFragments,
  ) {}

  /** Copies an operation or a fragment. Unlike a field, these print their braces even when they are empty. */
  copyBraced(head: Node, selections: List, body: SelectionsInfo, depth: number): Node {
    const children = this.copyList(selections, body, depth);
    this.normalization.chargeText(children === Empty.List ? '{}'.length : '{'.length);
    return this.tree.withChildren(head, children);
  }

  private copyList(selections: List, body: SelectionsInfo, depth: number): List {
    const mark = this.tree.top;
    this.pushCopies(selections, body, depth);
    return this.tree.popList(mark);
  }

  private pushCopies(selections: List, body: SelectionsInfo, depth: number): void {
    const { normalization, tree } = this;
    checkDepth(depth);
    normalization.chargeSelections(tree.length(selections));
    for (let slot = tree.first(selections), end = tree.end(selections); slot < end; slot++) {
      const node = tree.slots[slot];
      const kind = tree.kind(node);
      if (kind === Kind.Field) this.pushField(node, body, depth);
      else if (kind === Kind.Fragment) this.pushFragment(node, tree.children(node), body, depth);
      else if (kind === Kind.Bare) this.pushBare(node, body, depth);
      else this.pushSpread(body.spreads[tree.tag(node)], depth);
    }
  }

  private pushField(field: Node, body: SelectionsInfo, depth: number): void {
    const { normalization, tree } = this;
    const isLeaf = tree.children(field) === Empty.List;
    const children = isLeaf ? Empty.List : this.copyList(tree.children(field), body, depth + 1);
    normalization.chargeText(tree.headLength(field) + (children === Empty.List ? ' '.length : '{ '.length));
    tree.push(isLeaf ? field : tree.withChildren(field, children));
  }

  private pushFragment(head: Node, selections: List, body: SelectionsInfo, depth: number): void {
    this.normalization.chargeText(fragmentTextBytes(this.tree, head));
    this.tree.push(this.copyBraced(head, selections, body, depth + 1));
  }

  private pushBare(fragment: Node, body: SelectionsInfo, depth: number): void {
    const { tree } = this;
    const mark = tree.top;
    this.pushCopies(tree.children(fragment), body, depth + 1);
    if (this.bareFragments === BareFragments.Keep && tree.top > mark) tree.push(tree.bare(tree.popList(mark)));
  }

  private pushSpread(spread: Spread, depth: number): void {
    const definition = this.resolver.definitionOf(spread);
    if (definition === null) return;
    if (definition.isOnPath) {
      if (!this.hasMetCycle) this.normalization.warnings.add('FragmentCycle', definition.name);
      this.hasMetCycle = true;
      return;
    }
    const head = this.resolver.headOf(spread, definition);
    definition.isOnPath = true;
    this.pushFragment(head, this.tree.children(definition.fragment), definition.body, depth);
    definition.isOnPath = false;
  }
}

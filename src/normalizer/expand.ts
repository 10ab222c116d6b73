import type { FragmentDefinition } from './document.js';
import { hasTypeCondition, joinDirectives } from './heads.js';
import type { Job } from './job.js';
import { checkDepth } from './limits.js';
import { haveEqualHeads, lowerBound } from './order.js';
import { sortList } from './sort.js';
import { Empty, Kind, type List, type Node, type Tree } from './tree.js';

export const enum BareFragments {
  Dissolve,
  Keep,
}

/**
 * Copies the chosen operation with each spread replaced by an inline fragment, within the job's budget.
 * Every list of the copy, and every node that has or could have children, is new and may be changed in place.
 */
export function expand(job: Job, bareFragments: BareFragments): Node {
  const { type, root } = job.operation;
  job.chargeText(type.length + job.tree.headLength(root));
  return new Expansion(job, job.tree, bareFragments).expandBraced(root, job.tree.children(root), 1);
}

/** The text is charged as it would be printed: each selection pays for the space or `}` that follows it. */
class Expansion {
  private readonly sortedNames: List;

  constructor(
    private readonly job: Job,
    private readonly tree: Tree,
    private readonly bareFragments: BareFragments,
  ) {
    const mark = tree.top;
    for (const { name } of job.document.fragments) tree.push(name);
    this.sortedNames = tree.popList(mark);
    sortList(tree, this.sortedNames);
  }

  /** For operations and fragments, which print their braces even when empty. */
  expandBraced(head: Node, selections: List, depth: number): Node {
    const children = this.expandList(selections, depth);
    this.job.chargeText(children === Empty.List ? '{}'.length : '{'.length);
    return this.tree.withChildren(head, children);
  }

  private expandList(selections: List, depth: number): List {
    const mark = this.tree.top;
    this.pushExpanded(selections, depth);
    return this.tree.popList(mark);
  }

  private pushExpanded(selections: List, depth: number): void {
    const { job, tree } = this;
    checkDepth(depth);
    job.chargeSelections(tree.length(selections));
    for (let slot = tree.first(selections), end = tree.end(selections); slot < end; slot++) {
      const node = tree.slots[slot];
      const kind = tree.kind(node);
      if (kind === Kind.Field) this.pushField(node, depth);
      else if (kind === Kind.Spread) this.pushSpread(node, depth);
      else if (kind === Kind.Fragment) this.pushFragment(node, tree.children(node), depth);
      else this.pushBare(node, depth);
    }
  }

  private pushField(field: Node, depth: number): void {
    const { job, tree } = this;
    const isLeaf = tree.children(field) === Empty.List;
    const children = isLeaf ? Empty.List : this.expandList(tree.children(field), depth + 1);
    job.chargeText(tree.headLength(field) + (children === Empty.List ? ' '.length : '{ '.length));
    tree.push(isLeaf ? field : tree.withChildren(field, children));
  }

  private pushFragment(head: Node, selections: List, depth: number): void {
    const { job, tree } = this;
    job.chargeText(tree.headLength(head) + (hasTypeCondition(tree, head) ? '...on  '.length : '... '.length));
    tree.push(this.expandBraced(head, selections, depth + 1));
  }

  private pushBare(fragment: Node, depth: number): void {
    const { tree } = this;
    const mark = tree.top;
    this.pushExpanded(tree.children(fragment), depth + 1);
    if (this.bareFragments === BareFragments.Keep && tree.top > mark) tree.push(tree.bare(tree.popList(mark)));
  }

  private pushSpread(name: Node, depth: number): void {
    const { job, tree } = this;
    const spread = job.document.spreads[tree.tag(name)];
    if (spread.definition === undefined) spread.definition = this.findDefinition(name);
    const { definition, directives } = spread;
    if (definition === null) return;
    if (definition.isBeingExpanded) {
      if (!definition.isInCycle) job.warnings.add('FragmentCycle', definition.name);
      definition.isInCycle = true;
      return;
    }
    const { fragment } = definition;
    spread.joinedHead ??= directives === undefined ? fragment : joinDirectives(tree, fragment, directives);
    definition.isBeingExpanded = true;
    this.pushFragment(spread.joinedHead, tree.children(fragment), depth);
    definition.isBeingExpanded = false;
  }

  private findDefinition(name: Node): FragmentDefinition | null {
    const { job, tree, sortedNames } = this;
    const end = tree.end(sortedNames);
    const slot = lowerBound(tree, tree.slots, tree.first(sortedNames), end, name);
    if (slot === end || !haveEqualHeads(tree, tree.slots[slot], name)) {
      job.warnings.add('UnknownFragment', name);
      return null;
    }
    const found = tree.slots[slot];
    if (slot + 1 < end && haveEqualHeads(tree, tree.slots[slot + 1], name)) job.warnings.add('DuplicateFragment', found);
    return job.document.fragments[tree.tag(found)];
  }
}

import type { Normalization } from '../normalization.js';
import type { FragmentDefinition, Spread } from '../scan/definitions.js';
import { joinDirectives } from '../tree/heads.js';
import { compareHeads, haveEqualHeads, lowerBound } from '../tree/order.js';
import { sortList } from '../tree/sort.js';
import type { List, Node } from '../tree/tree.js';
import type { Warnings } from '../warnings.js';

/**
 * Finds the fragment definition that a spread names. It uses binary search over the sorted names because, unlike a hash
 * table, that has no slow worst case.
 */
export class SpreadResolver {
  private readonly sortedNames: List;
  private readonly hasDuplicates: boolean;

  constructor(
    private readonly normalization: Normalization,
    private readonly warnings: Warnings | undefined,
  ) {
    const { tree, fragments, duplicates } = normalization;
    const mark = tree.top;
    // The sort is stable, so the definition that counts comes first among those of its name.
    for (const { name } of duplicates === 'first' ? fragments : fragments.toReversed()) tree.push(name);
    this.sortedNames = tree.popList(mark);
    this.hasDuplicates = sortList(tree, this.sortedNames);
  }

  /** Returns the definition with the spread's name, or null if there is none. */
  definitionOf(spread: Spread): FragmentDefinition | null {
    if (spread.definition === undefined) spread.definition = this.lookUp(spread.node);
    return spread.definition;
  }

  /**
   * Returns the head of the expanded spread: the definition's type condition, with the directives of both the
   * definition and the spread.
   */
  headOf(spread: Spread, { fragment }: FragmentDefinition): Node {
    if (spread.directives === undefined) return fragment;
    spread.joinedHead ??= joinDirectives(this.normalization.tree, fragment, spread.directives);
    return spread.joinedHead;
  }

  lookUp(name: Node): FragmentDefinition | null {
    const { tree, fragments } = this.normalization;
    let low = tree.first(this.sortedNames);
    let high = tree.end(this.sortedNames);
    while (low < high) {
      const middle = (low + high) >>> 1;
      const order = compareHeads(tree, tree.slots[middle], name);
      if (order === 0) return fragments[tree.tag(tree.slots[this.hasDuplicates ? this.firstOfName(name) : middle])];
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    this.warnings?.add('UnknownFragment', name);
    return null;
  }

  private firstOfName(name: Node): number {
    const { tree } = this.normalization;
    const end = tree.end(this.sortedNames);
    const slot = lowerBound(tree, tree.slots, tree.first(this.sortedNames), end, name);
    if (slot + 1 < end && haveEqualHeads(tree, tree.slots[slot + 1], name))
      this.warnings?.add('DuplicateFragment', tree.slots[slot]);
    return slot;
  }
}

import type { FragmentDefinition, Spread } from '../definitions.js';
import { joinDirectives } from '../heads.js';
import type { Job } from '../job.js';
import { haveEqualHeads, lowerBound } from '../order.js';
import { sortList } from '../sort.js';
import type { List, Node } from '../tree.js';

/** Finds what a spread stands for. Bisecting sorted names has no worst case, as a hash table would. */
export class Fragments {
  private readonly sortedNames: List;

  constructor(private readonly job: Job) {
    const { tree } = job;
    const mark = tree.top;
    for (const { name } of job.fragments) tree.push(name);
    this.sortedNames = tree.popList(mark);
    sortList(tree, this.sortedNames);
  }

  /** The first definition of the name, or null. */
  definitionOf(spread: Spread): FragmentDefinition | null {
    if (spread.definition === undefined) spread.definition = this.find(spread.node);
    return spread.definition;
  }

  /** The definition's type condition, with the directives of both. */
  headOf(spread: Spread, { fragment }: FragmentDefinition): Node {
    if (spread.directives === undefined) return fragment;
    spread.joinedHead ??= joinDirectives(this.job.tree, fragment, spread.directives);
    return spread.joinedHead;
  }

  private find(name: Node): FragmentDefinition | null {
    const { tree, warnings, fragments } = this.job;
    const { slots } = tree;
    const end = tree.end(this.sortedNames);
    const slot = lowerBound(tree, slots, tree.first(this.sortedNames), end, name);
    if (slot === end || !haveEqualHeads(tree, slots[slot], name)) {
      warnings.add('UnknownFragment', name);
      return null;
    }
    if (slot + 1 < end && haveEqualHeads(tree, slots[slot + 1], name)) warnings.add('DuplicateFragment', slots[slot]);
    return fragments[tree.tag(slots[slot])];
  }
}

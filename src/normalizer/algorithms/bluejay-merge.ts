import { endOfEqualHeads, haveEqualHeads, lowerBound } from '../tree/order.js';
import { sortList } from '../tree/sort.js';
import { Kind, type List, type Node, type Tree } from '../tree/tree.js';

/** A range of positions on the stack whose items are already sorted, and in which no two fragments have equal heads. */
export interface SortedRun {
  start: number;
  end: number;
}

const NOWHERE = -1;

function ascending(a: number, b: number): number {
  return a - b;
}

/**
 * Merges the fragments with equal heads on the stack, from `start` up. Items move exactly as in the Rust crate, which
 * uses swap-remove: the last item fills the position of each fragment that is merged away. We find the matches by
 * sorting, where the crate uses a quadratic search. `run` is shrunk to the part that is still sorted.
 */
export function mergeBySwapping(tree: Tree, start: number, run: SortedRun): void {
  const positions = candidatePositions(tree, start, run);
  if (positions.length < 2) return;
  const mark = tree.top;
  for (const position of positions) tree.push(tree.withTag(tree.stack[position], position));
  const sorted = tree.popList(mark);
  if (!sortList(tree, sorted)) return;

  const index = new PositionIndex(tree, sorted);
  const refilled: number[] = [];
  for (const position of positions) {
    const matches = index.laterMatchesOf(position);
    if (matches.length === 0) continue;
    absorb(tree, index, tree.stack[position], matches);
    for (const match of matches) if (match >= run.start && match < run.end) refilled.push(match);
  }
  shrinkRun(tree, run, refilled);
}

/** Returns the positions of the fragments that may merge: all those outside the run, and their matches inside it. */
function candidatePositions(tree: Tree, start: number, run: SortedRun): number[] {
  const { stack } = tree;
  const positions: number[] = [];
  for (let position = start; position < run.start; position++)
    if (tree.kind(stack[position]) === Kind.Fragment) positions.push(position);
  for (let position = run.end; position < tree.top; position++)
    if (tree.kind(stack[position]) === Kind.Fragment) positions.push(position);
  if (run.start === run.end) return positions;
  const inRun = new Set<number>();
  for (const position of positions) {
    const match = lowerBound(tree, stack, run.start, run.end, stack[position]);
    if (match < run.end && haveEqualHeads(tree, stack[match], stack[position])) inRun.add(match);
  }
  return positions.concat([...inRun]).sort(ascending);
}

/**
 * Tracks the stack position of each fragment while swap-remove moves it. `sorted` holds a stand-in node for each
 * fragment, sorted by head and tagged with the fragment's current position.
 */
class PositionIndex {
  /**
   * Maps a stack position to its slot in `sorted`. As in a sparse set, the array is never cleared, so an entry is valid
   * only if the stand-in in that slot is tagged with the same position.
   */
  private readonly slotByPosition: Int32Array;

  constructor(
    private readonly tree: Tree,
    private readonly sorted: List,
  ) {
    this.slotByPosition = tree.spare(tree.top);
    for (let slot = tree.first(sorted); slot < tree.end(sorted); slot++)
      this.slotByPosition[tree.tag(tree.slots[slot])] = slot;
  }

  /**
   * Given the position of the first fragment with some head, returns the positions of the others, in ascending order.
   */
  laterMatchesOf(position: number): number[] {
    const { tree, sorted } = this;
    const own = this.slotAt(position);
    if (own === NOWHERE) return [];
    let first = own;
    while (first > tree.first(sorted) && haveEqualHeads(tree, tree.slots[first - 1], tree.slots[own])) first--;
    const positions: number[] = [];
    for (let slot = first, end = endOfEqualHeads(tree, own, tree.end(sorted)); slot < end; slot++) {
      if (slot !== own) positions.push(tree.tag(tree.slots[slot]));
    }
    return positions.length > 1 ? positions.sort(ascending) : positions;
  }

  /** Removes the fragment at `position` and moves the last item there, like Rust's `Vec::swap_remove`. */
  swapRemove(position: number): void {
    const { tree } = this;
    const last = --tree.top;
    tree.stack[position] = tree.stack[last];
    tree.setTag(tree.slots[this.slotAt(position)], NOWHERE);
    const moved = this.slotAt(last);
    if (moved === NOWHERE) return;
    tree.setTag(tree.slots[moved], position);
    this.slotByPosition[position] = moved;
  }

  private slotAt(position: number): number {
    const { tree, sorted } = this;
    const slot = this.slotByPosition[position];
    return slot >= tree.first(sorted) && slot < tree.end(sorted) && tree.tag(tree.slots[slot]) === position
      ? slot
      : NOWHERE;
  }
}

/**
 * Merges the matches into `fragment`. Their child lists are wrapped in bare fragments instead of being copied, because
 * a parent may merge this fragment again.
 */
function absorb(tree: Tree, index: PositionIndex, fragment: Node, matches: number[]): void {
  const absorbed = [fragment];
  for (const position of matches) {
    while (position < tree.top && haveEqualHeads(tree, tree.stack[position], fragment)) {
      absorbed.push(tree.stack[position]);
      index.swapRemove(position);
    }
  }
  const mark = tree.top;
  for (const node of absorbed) tree.push(tree.bare(tree.children(node)));
  tree.setChildren(fragment, tree.popList(mark));
}

/**
 * Restores the run after swap-remove has put unsorted items into it, by moving those items to just after its end. They
 * move past fragments only, and those never compare equal, so the stable sort's result does not change.
 */
function shrinkRun(tree: Tree, run: SortedRun, refilled: number[]): void {
  const { stack, top } = tree;
  run.start = Math.min(run.start, top);
  run.end = Math.min(run.end, top);
  if (refilled.length === 0) return;
  const holes = [...new Set(refilled)].filter((position) => position < run.end).sort(ascending);
  const strays = holes.map((position) => stack[position]);
  for (const [passed, hole] of holes.entries()) stack.copyWithin(hole - passed, hole + 1, holes[passed + 1] ?? run.end);
  run.end -= strays.length;
  stack.set(strays, run.end);
}

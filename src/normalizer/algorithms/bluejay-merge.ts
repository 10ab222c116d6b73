import { endOfEqualHeads, haveEqualHeads, lowerBound } from '../tree/order.js';
import { sortList } from '../tree/sort.js';
import { Kind, type List, type Node, type Tree } from '../tree/tree.js';

/** Places on the stack whose items are sorted, with no two fragments of equal heads. */
export interface SortedRun {
  start: number;
  end: number;
}

const NOWHERE = -1;

function ascending(a: number, b: number): number {
  return a - b;
}

/**
 * Merges the fragments with equal heads on the stack from `start` up, moving items exactly as the crate does:
 * the last item fills each merged one's place. Sorting finds the matches, instead of the crate's quadratic search.
 * `run` shrinks to what is still sorted.
 */
export function mergeBySwapping(tree: Tree, start: number, run: SortedRun): void {
  const places = candidatePlaces(tree, start, run);
  if (places.length < 2) return;
  const mark = tree.top;
  for (const place of places) tree.push(tree.withTag(tree.stack[place], place));
  const sorted = tree.popList(mark);
  if (!sortList(tree, sorted)) return;

  const index = new PlaceIndex(tree, sorted);
  const refilled: number[] = [];
  for (const place of places) {
    const matches = index.laterMatchesOf(place);
    if (matches.length === 0) continue;
    absorb(tree, index, tree.stack[place], matches);
    for (const match of matches) if (match >= run.start && match < run.end) refilled.push(match);
  }
  shrinkRun(tree, run, refilled);
}

/** The fragments outside the run, and those inside it that they match. */
function candidatePlaces(tree: Tree, start: number, run: SortedRun): number[] {
  const { stack } = tree;
  const places: number[] = [];
  for (let place = start; place < run.start; place++) if (tree.kind(stack[place]) === Kind.Fragment) places.push(place);
  for (let place = run.end; place < tree.top; place++)
    if (tree.kind(stack[place]) === Kind.Fragment) places.push(place);
  if (run.start === run.end) return places;
  const inRun = new Set<number>();
  for (const place of places) {
    const match = lowerBound(tree, stack, run.start, run.end, stack[place]);
    if (match < run.end && haveEqualHeads(tree, stack[match], stack[place])) inRun.add(match);
  }
  return places.concat([...inRun]).sort(ascending);
}

/** Follows fragments as they move: `sorted` holds a stand-in for each, tagged with its place on the stack. */
class PlaceIndex {
  /** Holds leftovers for other places, so an entry counts only if its stand-in points back. */
  private readonly slotByPlace: Int32Array;

  constructor(
    private readonly tree: Tree,
    private readonly sorted: List,
  ) {
    this.slotByPlace = tree.spare(tree.top);
    for (let slot = tree.first(sorted); slot < tree.end(sorted); slot++)
      this.slotByPlace[tree.tag(tree.slots[slot])] = slot;
  }

  /** For the first fragment with some head, the places of the others, in order. */
  laterMatchesOf(place: number): number[] {
    const { tree, sorted } = this;
    const own = this.slotAt(place);
    if (own === NOWHERE) return [];
    let first = own;
    while (first > tree.first(sorted) && haveEqualHeads(tree, tree.slots[first - 1], tree.slots[own])) first--;
    const places: number[] = [];
    for (let slot = first, end = endOfEqualHeads(tree, own, tree.end(sorted)); slot < end; slot++) {
      if (slot !== own) places.push(tree.tag(tree.slots[slot]));
    }
    return places.length > 1 ? places.sort(ascending) : places;
  }

  /** Removes the fragment at `place`, and puts the last item there. */
  swapRemove(place: number): void {
    const { tree } = this;
    const last = --tree.top;
    tree.stack[place] = tree.stack[last];
    tree.setTag(tree.slots[this.slotAt(place)], NOWHERE);
    const moved = this.slotAt(last);
    if (moved === NOWHERE) return;
    tree.setTag(tree.slots[moved], place);
    this.slotByPlace[place] = moved;
  }

  private slotAt(place: number): number {
    const { tree, sorted } = this;
    const slot = this.slotByPlace[place];
    return slot >= tree.first(sorted) && slot < tree.end(sorted) && tree.tag(tree.slots[slot]) === place
      ? slot
      : NOWHERE;
  }
}

/** The child lists are chained as bare fragments, not copied: a parent may merge this fragment again. */
function absorb(tree: Tree, index: PlaceIndex, fragment: Node, matches: number[]): void {
  const absorbed = [fragment];
  for (const place of matches) {
    while (place < tree.top && haveEqualHeads(tree, tree.stack[place], fragment)) {
      absorbed.push(tree.stack[place]);
      index.swapRemove(place);
    }
  }
  const mark = tree.top;
  for (const node of absorbed) tree.push(tree.bare(tree.children(node)));
  tree.setChildren(fragment, tree.popList(mark));
}

/** Moves the items that filled places in the run to just after it. That passes only fragments, which never tie. */
function shrinkRun(tree: Tree, run: SortedRun, refilled: number[]): void {
  const { stack, top } = tree;
  run.start = Math.min(run.start, top);
  run.end = Math.min(run.end, top);
  if (refilled.length === 0) return;
  const holes = [...new Set(refilled)].filter((place) => place < run.end).sort(ascending);
  const strays = holes.map((place) => stack[place]);
  for (const [passed, hole] of holes.entries()) stack.copyWithin(hole - passed, hole + 1, holes[passed + 1] ?? run.end);
  run.end -= strays.length;
  stack.set(strays, run.end);
}

import { haveEqualHeads, lowerBound } from '../order.js';
import { sortList } from '../sort.js';
import { Kind, type List, type Node, type Tree } from '../tree.js';

/** Places on the stack whose items are sorted, with no two fragments of equal heads. */
export interface SortedRun {
  start: number;
  end: number;
}

function ascending(a: number, b: number): number {
  return a - b;
}

/**
 * Merges the fragments with equal heads on the stack from `start` up, moving items exactly as the crate does:
 * the last item fills each merged one's place. Matches come from a sorted index instead of a quadratic search,
 * and each fragment is tagged with its current place. `run` shrinks to what is still sorted.
 */
export function mergeBySwapping(tree: Tree, start: number, run: SortedRun): void {
  const places = candidatePlaces(tree, start, run);
  if (places.length < 2) return;
  const mark = tree.top;
  for (const place of places) {
    tree.setTag(tree.stack[place], place);
    tree.push(tree.stack[place]);
  }
  const index = tree.popList(mark);
  sortList(tree, index);

  const refilled: number[] = [];
  for (const place of places) {
    if (place >= tree.top) break;
    const matches = placesOfMatches(tree, index, tree.stack[place]);
    if (matches.length === 0) continue;
    absorb(tree, tree.stack[place], matches);
    for (const match of matches) if (match >= run.start && match < run.end) refilled.push(match);
  }
  shrinkRun(tree, run, refilled);
}

/** The fragments outside the run, and those inside it that they match. */
function candidatePlaces(tree: Tree, start: number, run: SortedRun): number[] {
  const { stack } = tree;
  const places: number[] = [];
  for (let place = start; place < run.start; place++) if (tree.kind(stack[place]) === Kind.Fragment) places.push(place);
  for (let place = run.end; place < tree.top; place++) if (tree.kind(stack[place]) === Kind.Fragment) places.push(place);
  if (run.start === run.end) return places;
  const inRun = new Set<number>();
  for (const place of places) {
    const match = lowerBound(tree, stack, run.start, run.end, stack[place]);
    if (match < run.end && haveEqualHeads(tree, stack[match], stack[place])) inRun.add(match);
  }
  return places.concat([...inRun]).sort(ascending);
}

function placesOfMatches(tree: Tree, index: List, node: Node): number[] {
  const { slots } = tree;
  const end = tree.end(index);
  const places: number[] = [];
  let isSorted = true;
  let slot = lowerBound(tree, slots, tree.first(index), end, node);
  for (; slot < end && haveEqualHeads(tree, slots[slot], node); slot++) {
    if (slots[slot] === node) continue;
    const place = tree.tag(slots[slot]);
    if (places.length > 0 && place < places[places.length - 1]) isSorted = false;
    places.push(place);
  }
  return isSorted ? places : places.sort(ascending);
}

/** The child lists are chained as bare fragments, not copied: a parent may merge this fragment again. */
function absorb(tree: Tree, fragment: Node, matches: number[]): void {
  const absorbed = [fragment];
  for (const place of matches) {
    while (place < tree.top && haveEqualHeads(tree, tree.stack[place], fragment)) {
      absorbed.push(tree.stack[place]);
      const last = tree.stack[--tree.top];
      tree.stack[place] = last;
      tree.setTag(last, place);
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

import { endOfEqualHeads, haveEqualHeads, lowerBound } from '../order.js';
import { sortList } from '../sort.js';
import { Kind, type Node, type Tree } from '../tree.js';

/** Places on the stack whose items are sorted, with no two fragments of equal heads. */
export interface SortedRun {
  start: number;
  end: number;
}

/** A fragment that has a match. Its node is tagged with its index among these. */
interface Member {
  readonly node: Node;
  place: number;
  /** All with this head, itself included. */
  readonly group: Member[];
}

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
  const members = findMembers(tree, places);
  const refilled: number[] = [];
  for (const place of places) {
    const first = memberAt(tree, members, place);
    if (!first) continue;
    const matches = first.group
      .map((member) => member.place)
      .sort(ascending)
      .slice(1);
    absorb(tree, members, first, matches);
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

function findMembers(tree: Tree, places: number[]): Member[] {
  const mark = tree.top;
  for (const place of places) {
    tree.setTag(tree.stack[place], place);
    tree.push(tree.stack[place]);
  }
  const sorted = tree.popList(mark);
  const members: Member[] = [];
  if (!sortList(tree, sorted)) return members;
  for (let slot = tree.first(sorted), end = tree.end(sorted), groupEnd = slot; slot < end; slot = groupEnd) {
    groupEnd = endOfEqualHeads(tree, slot, end);
    if (groupEnd - slot === 1) continue;
    const group: Member[] = [];
    for (; slot < groupEnd; slot++) {
      const node = tree.slots[slot];
      const member = { node, place: tree.tag(node), group };
      tree.setTag(node, members.push(member) - 1);
      group.push(member);
    }
  }
  return members;
}

function memberAt(tree: Tree, members: Member[], place: number): Member | undefined {
  if (place >= tree.top) return undefined;
  const node = tree.stack[place];
  const index = tree.tag(node);
  return index >= 0 && index < members.length && members[index].node === node ? members[index] : undefined;
}

/** The child lists are chained as bare fragments, not copied: a parent may merge this fragment again. */
function absorb(tree: Tree, members: Member[], first: Member, matches: number[]): void {
  const absorbed = [first.node];
  for (const place of matches) {
    while (memberAt(tree, members, place)?.group === first.group) {
      absorbed.push(tree.stack[place]);
      const last = memberAt(tree, members, tree.top - 1);
      if (last) last.place = place;
      tree.stack[place] = tree.stack[--tree.top];
    }
  }
  const mark = tree.top;
  for (const node of absorbed) tree.push(tree.bare(tree.children(node)));
  tree.setChildren(first.node, tree.popList(mark));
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

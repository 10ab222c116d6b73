import { rankedWord } from './order.js';
import type { Tree } from './tree.js';

const MAX_INSERTION_SORT = 48;
const DIGIT_BITS = 8;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const WORD_BYTES = 4;
/** The offset at which the keys are the nodes' own sort keys. */
const BEFORE_TEXT = -WORD_BYTES;

/** Nodes with the keys they are being sorted by. */
interface Keyed {
  nodes: Int32Array;
  keys: Int32Array;
}

/**
 * Sorts by head, stably, in time linear in the heads' length: by sort key, then each group of ties by its next
 * four bytes. A merge sort took half a second over the million directives that fit in one request.
 * Returns whether any two heads are equal.
 */
export function sortWide(tree: Tree, nodes: Int32Array): boolean {
  const keys = new Int32Array(nodes.length);
  const items: Keyed = { nodes, keys };
  const spare: Keyed = { nodes: tree.spare(nodes.length), keys: new Int32Array(nodes.length) };
  const counts = new Int32Array(DIGIT_MASK + 2);
  const groups = [0, nodes.length, BEFORE_TEXT];
  let tied = false;
  while (groups.length > 0) {
    const offset = groups.pop() as number;
    const end = groups.pop() as number;
    const start = groups.pop() as number;
    const differingBits = loadKeys(tree, items, start, end, offset);
    if (end - start <= MAX_INSERTION_SORT) insertByKey(items, start, end);
    else {
      for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
        if ((differingBits >>> shift) & DIGIT_MASK) distribute(items, spare, counts, start, end, shift);
      }
    }
    for (let first = start, next = start + 1; first < end; first = next++) {
      while (next < end && keys[next] === keys[first]) next++;
      if (next - first === 1) continue;
      const haveEnded = offset !== BEFORE_TEXT && tree.headLength(nodes[first]) < offset + WORD_BYTES;
      if (haveEnded) tied = true;
      else groups.push(first, next, offset + WORD_BYTES);
    }
  }
  return tied;
}

/** Returns the bits in which the keys differ. */
function loadKeys(tree: Tree, { nodes, keys }: Keyed, start: number, end: number, offset: number): number {
  let differingBits = 0;
  for (let index = start; index < end; index++) {
    const node = nodes[index];
    keys[index] =
      offset === BEFORE_TEXT
        ? tree.sortKey(node)
        : rankedWord(tree.text, tree.headStart(node) + offset, tree.headEnd(node));
    differingBits |= keys[index] ^ keys[start];
  }
  return differingBits;
}

function insertByKey({ nodes, keys }: Keyed, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const node = nodes[next];
    const key = keys[next];
    let place = next;
    for (; place > start && keys[place - 1] > key; place--) {
      nodes[place] = nodes[place - 1];
      keys[place] = keys[place - 1];
    }
    nodes[place] = node;
    keys[place] = key;
  }
}

/** One pass of a radix sort, by the digit at `shift`. */
function distribute(
  { nodes, keys }: Keyed,
  spare: Keyed,
  counts: Int32Array,
  start: number,
  end: number,
  shift: number,
): void {
  counts.fill(0);
  for (let index = start; index < end; index++) counts[((keys[index] >>> shift) & DIGIT_MASK) + 1]++;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) counts[digit] += counts[digit - 1];
  for (let index = start; index < end; index++) {
    const place = counts[(keys[index] >>> shift) & DIGIT_MASK]++;
    spare.nodes[place] = nodes[index];
    spare.keys[place] = keys[index];
  }
  nodes.set(spare.nodes.subarray(0, end - start), start);
  keys.set(spare.keys.subarray(0, end - start), start);
}

import { MIN_GROWN_BYTES, release } from '../../util/buffers.js';
import { type TextBuffer, text } from './text.js';

/**
 * A node is a head (a range of the text, such as `user(id:)@live` or `User@defer`) and a list of children. Nodes and
 * lists are offsets into one reused array (an arena), and only this file knows their layout.
 */
export type Node = number;
export type List = number;

/** The kind of a node. The order of the values matters: fields sort before fragments. */
export const enum Kind {
  Field,
  /** An inline fragment, whose head is its type condition and directives. */
  Fragment,
  /** An inline fragment with no type condition and no directives: `... { a }`. */
  Bare,
  /** The name in a spread or a fragment definition. */
  FragmentName,
  /** Something that is not a selection: a name, a directive, or the directives of an operation. */
  Part,
}

export const enum Empty {
  List = 0,
}

const enum Word {
  SortKey,
  HeadStart,
  HeadEnd,
  Children,
  Count,
}

/** A sort key holds the node's kind in its high bits. This many low bits come from the name. */
const NAME_BITS = 28;
/** A list's first word holds its length shifted left by one bit, with this flag in the lowest bit. */
const UNNORMALIZED = 1;

/** Packs four ASCII bytes into 28 bits, by dropping the unused top bit of each. Their order is preserved. */
const packAscii = (word: number): number => {
  const pairs = (word & 0x007f007f) | ((word & 0x7f007f00) >> 1);
  return (pairs & 0x3fff) | ((pairs & 0x3fff0000) >> 2);
};

/** The larger arrays that were allocated since the tree was last cleared. `clear` releases them. */
const larger: Int32Array[] = [];

function grown(array: Int32Array, needed: number): Int32Array<ArrayBuffer> {
  const copy = new Int32Array(Math.max(needed, array.length * 2, MIN_GROWN_BYTES / array.BYTES_PER_ELEMENT));
  copy.set(array);
  larger.push(copy);
  return copy;
}

const usual = {
  slots: new Int32Array(2 * 1024 * 1024),
  stack: new Int32Array(256 * 1024),
  spare: new Int32Array(256 * 1024),
};

/**
 * V8 compiles the addresses of these arrays into the code for as long as none has been replaced, which it cannot do for
 * fields of a class. To make replacement rare, the usual sizes are far larger than real operations need.
 */
const memory = { slots: usual.slots, stack: usual.stack, spare: usual.spare };

class Tree {
  /** The number of items on the stack. */
  top = 0;
  private used = Empty.List + 1;

  get text(): TextBuffer {
    return text;
  }

  /** A list's items are at `first(list)` up to `end(list)`. Adding a node or list may replace the array. */
  get slots(): Int32Array {
    return memory.slots;
  }

  /** The items of the lists being built, innermost last. Pushing may replace the array. */
  get stack(): Int32Array {
    return memory.stack;
  }

  /** Empties the tree, and releases any arrays that have grown. */
  clear(): void {
    text.clear();
    this.top = 0;
    this.used = Empty.List + 1;
    if (larger.length === 0) return;
    Object.assign(memory, usual);
    for (const array of larger.splice(0)) release(array);
  }

  /** Adds a node whose head is the name in the given range of the text. An empty range gives an empty head. */
  add(kind: Kind, nameStart: number, nameEnd: number): Node {
    const nameLength = nameEnd - nameStart;
    const firstBytes = this.text.view.getInt32(nameStart);
    const nameBytes = nameLength < 4 ? firstBytes & ~(-1 >>> (nameLength * 8)) : firstBytes;
    return this.write((kind << NAME_BITS) | packAscii(nameBytes), nameStart, nameEnd, Empty.List);
  }

  /**
   * Adds the name of a fragment. These names are sorted only to be looked up, and real ones share long prefixes, so
   * their sort key is the length and the last byte.
   */
  addFragmentName(nameStart: number, nameEnd: number, tag: number): Node {
    const nameKey = (((nameEnd - nameStart) & 0xffff) << 8) | this.text.bytes[nameEnd - 1];
    return this.write((Kind.FragmentName << NAME_BITS) | nameKey, nameStart, nameEnd, tag);
  }

  /** Turns `node` into a copy of `head` with the given children, in every list that holds it. */
  replace(node: Node, head: Node, children: List): void {
    const { slots } = memory;
    for (let word = 0; word < Word.Children; word++) slots[node + word] = slots[head + word];
    this.setChildren(node, children);
  }

  /** Returns a childless node with a new head. That must begin with the same name, because the sort key is reused. */
  withHead(node: Node, headStart: number, headEnd: number): Node {
    return this.write(this.sortKey(node), headStart, headEnd, Empty.List);
  }

  withChildren(node: Node, children: List): Node {
    return this.write(this.sortKey(node), this.headStart(node), this.headEnd(node), children);
  }

  /** Returns a stand-in that sorts like `node`, and holds a number (its tag) instead of children. */
  withTag(node: Node, tag: number): Node {
    return this.withChildren(node, tag);
  }

  bare(children: List): Node {
    return this.write(Kind.Bare << NAME_BITS, 0, 0, children);
  }

  kind(node: Node): Kind {
    return this.sortKey(node) >> NAME_BITS;
  }

  /** A number for fast comparison. If two keys differ, they give the order of the heads. If not, compare the bytes. */
  sortKey(node: Node): number {
    return memory.slots[node + Word.SortKey];
  }

  headStart(node: Node): number {
    return memory.slots[node + Word.HeadStart];
  }

  headEnd(node: Node): number {
    return memory.slots[node + Word.HeadEnd];
  }

  headLength(node: Node): number {
    return this.headEnd(node) - this.headStart(node);
  }

  headText(node: Node): string {
    return this.text.readAscii(this.headStart(node), this.headEnd(node));
  }

  headIs(node: Node, word: string): boolean {
    return this.text.spells(this.headStart(node), this.headEnd(node), word);
  }

  children(node: Node): List {
    return memory.slots[node + Word.Children];
  }

  setChildren(node: Node, children: List): void {
    memory.slots[node + Word.Children] = children;
  }

  tag(node: Node): number {
    return this.children(node);
  }

  setTag(node: Node, tag: number): void {
    this.setChildren(node, tag);
  }

  length(list: List): number {
    return memory.slots[list] >> 1;
  }

  first(list: List): number {
    return list + 1;
  }

  end(list: List): number {
    return list + 1 + this.length(list);
  }

  /**
   * A list can have several parents, and this flag keeps it from being normalized twice. The empty list always counts
   * as normalized.
   */
  isNormalized(list: List): boolean {
    return (memory.slots[list] & UNNORMALIZED) === 0;
  }

  /** Marks the list as normalized, and truncates it so that it ends at the slot `end`. */
  markNormalized(list: List, end: number): void {
    memory.slots[list] = (end - this.first(list)) << 1;
  }

  push(node: Node): void {
    if (this.top === memory.stack.length) memory.stack = grown(memory.stack, 0);
    memory.stack[this.top++] = node;
  }

  pushAll(list: List): void {
    for (let slot = this.first(list), end = this.end(list); slot < end; slot++) this.push(memory.slots[slot]);
  }

  /** Moves what was pushed since the stack's top was `mark` into a new list. */
  popList(mark: number): List {
    const length = this.top - mark;
    if (length === 0) return Empty.List;
    const list = this.used;
    this.used = list + 1 + length;
    if (this.used > memory.slots.length) this.grow();
    const { slots, stack } = memory;
    slots[list] = (length << 1) | UNNORMALIZED;
    for (let index = 0; index < length; index++) slots[list + 1 + index] = stack[mark + index];
    this.top = mark;
    return list;
  }

  /** Returns a scratch array of at least this length. The next sort may overwrite it. */
  spare(length: number): Int32Array {
    if (length > memory.spare.length) memory.spare = grown(memory.spare, length);
    return memory.spare;
  }

  private write(sortKey: number, headStart: number, headEnd: number, children: List): Node {
    const node = this.used;
    this.used = node + Word.Count;
    if (this.used > memory.slots.length) this.grow();
    const { slots } = memory;
    slots[node + Word.SortKey] = sortKey;
    slots[node + Word.HeadStart] = headStart;
    slots[node + Word.HeadEnd] = headEnd;
    slots[node + Word.Children] = children;
    return node;
  }

  private grow(): void {
    memory.slots = grown(memory.slots, this.used);
  }
}

export type { Tree };
/** Calls are synchronous, so one tree serves them all. */
export const sharedTree: Tree = new Tree();

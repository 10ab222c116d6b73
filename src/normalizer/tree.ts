import { Text } from './text.js';

/**
 * A node is a head (a range of the text, such as `user(id:)@live` or `User@defer`) and a list of children.
 * Nodes and lists are offsets into one reused array, and only this file knows their layout.
 */
export type Node = number;
export type List = number;

export const enum Kind {
  Field,
  /** An inline fragment, whose head is its type condition and directives. */
  Fragment,
  /** An inline fragment with neither. */
  Bare,
  /** The head is the fragment's name. */
  Spread,
  /** No selection: a name, a directive, or the directives of an operation. */
  Part,
}

export const enum Empty {
  List = 0,
}

const enum Word {
  Kind,
  SortKey,
  HeadStart,
  HeadEnd,
  Children,
  Tag,
  Count,
}

const INITIAL_WORDS = 64 * 1024;
const INITIAL_STACK = 8 * 1024;
const FRAGMENTS_LAST = 1 << 30;

function grown(array: Int32Array, needed: number): Int32Array {
  const larger = new Int32Array(Math.max(needed, array.length * 2));
  larger.set(array);
  return larger;
}

export class Tree {
  readonly text = new Text();
  /** A list's items are at `first(list)` up to `end(list)`. Adding a node or list may replace the array. */
  slots: Int32Array = new Int32Array(INITIAL_WORDS);
  /** The items of the lists being built, innermost last, up to `top`. Pushing may replace the array. */
  stack: Int32Array = new Int32Array(INITIAL_STACK);
  top = 0;
  private used = Empty.List + 1;
  private spareItems: Int32Array = new Int32Array(INITIAL_STACK);

  /** Forgets everything, and lets go of the arrays that have grown. */
  clear(): void {
    this.text.clear();
    this.top = 0;
    this.used = Empty.List + 1;
    if (this.slots.length > INITIAL_WORDS) this.slots = new Int32Array(INITIAL_WORDS);
    if (this.stack.length > INITIAL_STACK) this.stack = new Int32Array(INITIAL_STACK);
    if (this.spareItems.length > INITIAL_STACK) this.spareItems = new Int32Array(INITIAL_STACK);
  }

  /** A node whose head is a name, or nothing if the range is empty. */
  add(kind: Kind, nameStart: number, nameEnd: number): Node {
    const nameLength = nameEnd - nameStart;
    const firstBytes = this.text.view.getInt32(nameStart);
    const nameBytes = nameLength < 4 ? firstBytes & ~(-1 >>> (nameLength * 8)) : firstBytes;
    const sortKey = (nameBytes >> 1) | (kind === Kind.Fragment ? FRAGMENTS_LAST : 0);
    return this.write(kind, sortKey, nameStart, nameEnd, Empty.List);
  }

  /** The new head must begin with the same name. */
  withHead(node: Node, headStart: number, headEnd: number): Node {
    return this.write(this.kind(node), this.sortKey(node), headStart, headEnd, Empty.List);
  }

  withChildren(node: Node, children: List): Node {
    return this.write(this.kind(node), this.sortKey(node), this.headStart(node), this.headEnd(node), children);
  }

  bare(children: List): Node {
    return this.write(Kind.Bare, 0, 0, 0, children);
  }

  kind(node: Node): Kind {
    return this.slots[node + Word.Kind];
  }

  /** Made of the kind and the start of the name. Where two keys differ, the heads are in that order. */
  sortKey(node: Node): number {
    return this.slots[node + Word.SortKey];
  }

  headStart(node: Node): number {
    return this.slots[node + Word.HeadStart];
  }

  headEnd(node: Node): number {
    return this.slots[node + Word.HeadEnd];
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
    return this.slots[node + Word.Children];
  }

  setChildren(node: Node, children: List): void {
    this.slots[node + Word.Children] = children;
  }

  /** A number that a stage keeps with a node for its own use. */
  tag(node: Node): number {
    return this.slots[node + Word.Tag];
  }

  setTag(node: Node, tag: number): void {
    this.slots[node + Word.Tag] = tag;
  }

  length(list: List): number {
    return this.slots[list];
  }

  first(list: List): number {
    return list + 1;
  }

  end(list: List): number {
    return list + 1 + this.slots[list];
  }

  /** Drops the items of a list from the slot `end` on. */
  truncate(list: List, end: number): void {
    this.slots[list] = end - this.first(list);
  }

  push(node: Node): void {
    if (this.top === this.stack.length) this.stack = grown(this.stack, 0);
    this.stack[this.top++] = node;
  }

  pushAll(list: List): void {
    for (let slot = this.first(list), end = this.end(list); slot < end; slot++) this.push(this.slots[slot]);
  }

  /** Moves what was pushed since the stack's top was `mark` into a new list. */
  popList(mark: number): List {
    const length = this.top - mark;
    if (length === 0) return Empty.List;
    const list = this.allocate(length + 1);
    const { slots, stack } = this;
    slots[list] = length;
    for (let index = 0; index < length; index++) slots[list + 1 + index] = stack[mark + index];
    this.top = mark;
    return list;
  }

  /** Room for a sort to set items aside. */
  spare(length: number): Int32Array {
    if (length > this.spareItems.length) this.spareItems = grown(this.spareItems, length);
    return this.spareItems;
  }

  private write(kind: Kind, sortKey: number, headStart: number, headEnd: number, children: List): Node {
    const node = this.allocate(Word.Count);
    const { slots } = this;
    slots[node + Word.Kind] = kind;
    slots[node + Word.SortKey] = sortKey;
    slots[node + Word.HeadStart] = headStart;
    slots[node + Word.HeadEnd] = headEnd;
    slots[node + Word.Children] = children;
    return node;
  }

  private allocate(wordCount: number): number {
    const offset = this.used;
    this.used = offset + wordCount;
    if (this.used > this.slots.length) this.slots = grown(this.slots, this.used);
    return offset;
  }
}

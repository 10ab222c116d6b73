import { Char } from '../chars.js';
import { compareRanges } from './order.js';
import { By, sort } from './sort.js';
import type { TextBuffer } from './text.js';
import { Empty, Kind, type Node, type Tree } from './tree.js';

// Builds heads. A head is a selection without its children, such as `user(id:)@live`. If it is only a name, it points
// into the document. Any other head is printed once, here, so that every later stage can compare and copy a head as one
// range of bytes.

/**
 * Sorts the arguments or directives on the stack above `mark`, and reserves room to print each of them with two bytes
 * of punctuation.
 */
function prepareParts(tree: Tree, mark: number, otherBytes: number): void {
  let byteCount = otherBytes;
  for (let index = mark; index < tree.top; index++) byteCount += tree.headLength(tree.stack[index]) + 2;
  tree.text.reserve(byteCount);
  sort(tree, tree.stack, mark, tree.top, By.Head);
}

function appendHead(tree: Tree, node: Node): void {
  tree.text.appendRange(tree.headStart(node), tree.headEnd(node));
}

/** Pops the argument names above `mark`, and returns a node with a head like `name(a:,b:)`. */
export function withArguments(tree: Tree, name: Node, mark: number): Node {
  const { text } = tree;
  const start = text.length;
  prepareParts(tree, mark, tree.headLength(name) + 1);
  appendHead(tree, name);
  for (let index = mark; index < tree.top; index++) {
    text.appendByte(index === mark ? Char.OpenParen : Char.Comma);
    appendHead(tree, tree.stack[index]);
    text.appendByte(Char.Colon);
  }
  text.appendByte(Char.CloseParen);
  tree.top = mark;
  return tree.withHead(name, start, text.length);
}

/** Pops the directives above `mark`, and returns a node with a head like `head@a@b(c:)`. */
export function withDirectives(tree: Tree, head: Node, mark: number): Node {
  const { text } = tree;
  const start = text.length;
  prepareParts(tree, mark, tree.headLength(head));
  appendHead(tree, head);
  for (let index = mark; index < tree.top; index++) {
    text.appendByte(Char.At);
    appendHead(tree, tree.stack[index]);
  }
  tree.top = mark;
  return tree.withHead(head, start, text.length);
}

function nextDirective(text: TextBuffer, start: number, end: number): number {
  const { bytes } = text;
  let position = start;
  while (position < end && bytes[position] !== Char.At) position++;
  return Math.min(position, end);
}

function typeConditionEnd(tree: Tree, fragment: Node): number {
  return nextDirective(tree.text, tree.headStart(fragment), tree.headEnd(fragment));
}

/**
 * Returns the head of `fragment` with `directives` added. Both lists of directives are sorted, so they are merged as in
 * merge sort.
 */
export function joinDirectives(tree: Tree, fragment: Node, directives: Node): Node {
  const { text } = tree;
  const start = text.length;
  text.reserve(tree.headLength(fragment) + tree.headLength(directives));
  const ownLimit = tree.headEnd(fragment);
  const addedLimit = tree.headEnd(directives);
  let own = typeConditionEnd(tree, fragment);
  let added = tree.headStart(directives);
  let ownEnd = nextDirective(text, own + 1, ownLimit);
  let addedEnd = nextDirective(text, added + 1, addedLimit);
  text.appendRange(tree.headStart(fragment), own);
  while (own < ownLimit && added < addedLimit) {
    if (compareRanges(text, own, ownEnd, added, addedEnd) < 0) {
      text.appendRange(own, ownEnd);
      own = ownEnd;
      ownEnd = nextDirective(text, own + 1, ownLimit);
    } else {
      text.appendRange(added, addedEnd);
      added = addedEnd;
      addedEnd = nextDirective(text, added + 1, addedLimit);
    }
  }
  text.appendRange(own, ownLimit);
  text.appendRange(added, addedLimit);
  return tree.withHead(fragment, start, text.length);
}

export function hasTypeCondition(tree: Tree, fragment: Node): boolean {
  return tree.text.bytes[tree.headStart(fragment)] !== Char.At;
}

/** Returns how many bytes a fragment prints apart from its selection set, including the space or `}` after it. */
export function fragmentTextBytes(tree: Tree, fragment: Node): number {
  return tree.headLength(fragment) + (hasTypeCondition(tree, fragment) ? '...on  '.length : '... '.length);
}

/** The type condition of a fragment that has one. */
export function typeCondition(tree: Tree, fragment: Node): Node {
  return tree.add(Kind.Part, tree.headStart(fragment), typeConditionEnd(tree, fragment));
}

export function isOnType(tree: Tree, fragment: Node, type: Node): boolean {
  const end = typeConditionEnd(tree, fragment);
  return compareRanges(tree.text, tree.headStart(fragment), end, tree.headStart(type), tree.headEnd(type)) === 0;
}

/** Returns a copy of the fragment without its type condition: `...on T@a{b}` becomes `...@a{b}`. */
export function withoutTypeCondition(tree: Tree, fragment: Node): Node {
  const head = tree.withHead(tree.add(Kind.Fragment, 0, 0), typeConditionEnd(tree, fragment), tree.headEnd(fragment));
  return tree.withChildren(head, tree.children(fragment));
}

/** Where a field's name or a fragment's type condition ends. */
export function headNameEnd(tree: Tree, node: Node): number {
  const { bytes } = tree.text;
  const end = tree.headEnd(node);
  let position = tree.headStart(node);
  while (position < end && bytes[position] !== Char.OpenParen && bytes[position] !== Char.At) position++;
  return position;
}

export function isPlainTypename(tree: Tree, node: Node): boolean {
  return tree.headIs(node, '__typename') && tree.kind(node) === Kind.Field && tree.children(node) === Empty.List;
}

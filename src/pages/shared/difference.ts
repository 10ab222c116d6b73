// How two normalized texts differ: a summary, and then a side-by-side diff with the identical lines folded.

import { diffArrays } from 'diff';
import { counted } from '../../util/format.js';
import { indent } from '../../util/indent.js';
import { type Child, h } from './dom.js';

const DIFF_TIMEOUT_MS = 300;
const CONTEXT_LINES = 3;
const MAX_CHANGED_LINES = 500;
const MAX_SUMMARY_PATHS = 12;
/** A path is shown with only this many of its last selections. */
const MAX_PATH_PARTS = 4;

export interface Side {
  readonly title: string;
  readonly normalized: string;
}

export function difference(before: Side, after: Side): HTMLElement {
  const [left, right] = [indent(before.normalized), indent(after.normalized)];
  const [leftTree, rightTree] = [treeOf(left), treeOf(right)];
  return h(
    'div',
    {},
    h(
      'div',
      { class: 'legend' },
      summary('removed', `− Only in ${before.title}`, onlyIn(leftTree, rightTree)),
      summary('added', `+ Only in ${after.title}`, onlyIn(rightTree, leftTree)),
    ),
    h('div', { class: 'lines' }, rows(left, right)),
  );
}

function summary(kind: string, title: string, paths: string[]): HTMLElement {
  const rest = paths.length - MAX_SUMMARY_PATHS;
  const items = paths.slice(0, MAX_SUMMARY_PATHS).map((path) => h('li', {}, h('code', {}, path)));
  return h(
    'div',
    { class: kind },
    h('strong', {}, title),
    h('ul', {}, items, rest > 0 && h('li', {}, `and ${rest} more`), paths.length === 0 && h('li', {}, 'nothing')),
  );
}

/** Selections by their head, such as `user(id:)`. The repeats of a head are counted, and share their children. */
type Tree = Map<string, { count: number; children: Tree }>;

function treeOf(lines: string[]): Tree {
  const open: Tree[] = [new Map()];
  for (const text of lines.map((line) => line.trim())) {
    if (text === '}') {
      open.pop();
      continue;
    }
    const head = text.replace(/ \{$/, '');
    const siblings = open[open.length - 1];
    const { count = 0, children = new Map() } = siblings.get(head) ?? {};
    siblings.set(head, { count: count + 1, children });
    if (text.endsWith('{')) open.push(children);
  }
  return open[0];
}

/** The outermost selections that the other tree lacks or has less often, each with the fields that lead to it. */
function onlyIn(tree: Tree, other: Tree, way?: string[]): string[] {
  const keyOf = (head: string): string => (way || head.startsWith('fragment ') ? nameOf(head) : 'operation');
  const changed = Map.groupBy(
    [...other.keys()].filter((head) => !tree.has(head)),
    keyOf,
  );
  return [...tree].flatMap(([head, { count, children }]) => {
    const otherCount = other.get(head)?.count ?? 0;
    const label = [...(way ?? []).slice(1 - MAX_PATH_PARTS), head].join(' › ');
    const own = count <= otherCount ? [] : [otherCount === 0 ? label : `${label} (${count} times, not ${otherCount})`];
    // A selection whose arguments changed is still compared with its counterpart.
    const counterpart = other.get(otherCount > 0 ? head : (changed.get(keyOf(head))?.shift() ?? head));
    const nextWay = way ? [...way, ...(/^\w+/.exec(nameOf(head)) ?? [])] : [];
    return counterpart ? [...own, ...onlyIn(children, counterpart.children, nextWay)] : own;
  });
}

/** A head without its alias, arguments and directives. */
function nameOf(head: string): string {
  return head.replace(/^\w+:|[(@].*/g, '');
}

function rows(left: string[], right: string[]): Child[] {
  const changes = diffArrays(left, right, { timeout: DIFF_TIMEOUT_MS });
  if (!changes) return changedRows(left, right);
  return changes.map(({ value, added, removed }, index) => {
    if (removed) return changedRows(value, changes[index + 1]?.added ? changes[index + 1].value : []);
    if (added) return changes[index - 1]?.removed ? [] : changedRows([], value);
    return sharedRows(value, index === 0 ? 0 : CONTEXT_LINES, index === changes.length - 1 ? 0 : CONTEXT_LINES);
  });
}

function sharedRows(lines: string[], shownFirst: number, shownLast: number): Child[] {
  const rowsOf = (part: string[]): HTMLElement[] =>
    part.map((line) => h('div', { class: 'row' }, h('span', {}, line), h('span', {}, line)));
  const folded = lines.slice(shownFirst, Math.max(0, lines.length - shownLast));
  if (folded.length < 3) return rowsOf(lines);
  const fold = h('details', {}, h('summary', { class: 'omitted' }, counted(folded.length, 'identical line')));
  // A text can have a hundred thousand lines, so the folded ones are built only when they are opened.
  fold.addEventListener('toggle', () => fold.append(h('div', {}, rowsOf(folded))), { once: true });
  return [rowsOf(lines.slice(0, shownFirst)), fold, rowsOf(lines.slice(shownFirst + folded.length))];
}

function changedRows(removed: string[], added: string[]): Child[] {
  const cell = (tag: string, line: string | undefined): HTMLElement =>
    line === undefined ? h('div') : h(tag, {}, line);
  const length = Math.max(removed.length, added.length);
  const shown = Array.from({ length: Math.min(length, MAX_CHANGED_LINES) }, (_, index) =>
    h('div', { class: 'row' }, cell('del', removed[index]), cell('ins', added[index])),
  );
  return [
    shown,
    length > MAX_CHANGED_LINES &&
      h('div', { class: 'omitted' }, counted(length - MAX_CHANGED_LINES, 'more differing line')),
  ];
}

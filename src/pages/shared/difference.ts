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
  return h(
    'div',
    {},
    h(
      'div',
      { class: 'legend' },
      summary('removed', `− Only in ${before.title}`, onlyIn(left, right)),
      summary('added', `+ Only in ${after.title}`, onlyIn(right, left)),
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

/** The outermost selections that the other text lacks, each with the way to it. */
function onlyIn(lines: string[], otherLines: string[]): string[] {
  const remaining = new Map<string, number>();
  for (const path of pathsOf(otherLines)) remaining.set(path.join('\n'), (remaining.get(path.join('\n')) ?? 0) + 1);
  const found: string[] = [];
  let missingDepth = Number.POSITIVE_INFINITY;
  for (const path of pathsOf(lines)) {
    if (path.length > missingDepth) continue;
    const count = remaining.get(path.join('\n')) ?? 0;
    remaining.set(path.join('\n'), count - 1);
    missingDepth = count > 0 ? Number.POSITIVE_INFINITY : path.length;
    if (count <= 0) found.push(labelOf(path));
  }
  return found;
}

/** The way to a selection is given by field names alone, without the operation, fragments or arguments. */
function labelOf(path: string[]): string {
  const way = path.slice(1, -1).flatMap((part) => /^\w+/.exec(part) ?? []);
  return [...way.slice(1 - MAX_PATH_PARTS), path.at(-1)].join(' › ');
}

function pathsOf(lines: string[]): string[][] {
  const open: string[] = [];
  return lines.flatMap((line) => {
    const text = line.trim();
    if (text === '}') {
      open.pop();
      return [];
    }
    const path = [...open, text.replace(/ \{$/, '')];
    if (text.endsWith('{')) open.push(path[open.length]);
    return [path];
  });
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

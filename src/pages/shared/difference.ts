import { indent } from '../../util/indent.js';
import { create } from './dom.js';

declare const Diff: typeof import('diff');

const DIFF_TIMEOUT_MS = 300;
const CONTEXT_LINES = 20;
const MAX_CHANGED_LINES = 500;

function row(left: HTMLElement, right: HTMLElement): HTMLElement {
  const element = create('div', '', 'row');
  element.append(left, right);
  return element;
}

function omitted(count: number, kind: string): HTMLElement {
  return create('div', `${count} more ${kind} lines`, 'omitted');
}

function sharedRows(lines: string[]): HTMLElement[] {
  const rows = (part: string[]): HTMLElement[] => part.map((line) => row(create('span', line), create('span', line)));
  const hidden = lines.length - 2 * CONTEXT_LINES;
  if (hidden < 2) return rows(lines);
  return [...rows(lines.slice(0, CONTEXT_LINES)), omitted(hidden, 'identical'), ...rows(lines.slice(-CONTEXT_LINES))];
}

function changedRows(removed: string[], added: string[]): HTMLElement[] {
  const cell = (tag: string, line: string | undefined): HTMLElement =>
    line === undefined ? create('div') : create(tag, line);
  const length = Math.max(removed.length, added.length);
  const rows = Array.from({ length: Math.min(length, MAX_CHANGED_LINES) }, (_, index) =>
    row(cell('del', removed[index]), cell('ins', added[index])),
  );
  return length > MAX_CHANGED_LINES ? [...rows, omitted(length - MAX_CHANGED_LINES, 'differing')] : rows;
}

/** Builds the rows of a side-by-side diff of two normalized texts, with one selection on each line. */
export function differenceRows(a: string, b: string): HTMLElement[] {
  const [left, right] = [indent(a), indent(b)];
  const changes = Diff.diffArrays(left, right, { timeout: DIFF_TIMEOUT_MS });
  if (!changes) return changedRows(left, right);
  return changes.flatMap(({ value, added, removed }, index) => {
    if (removed) return changedRows(value, changes[index + 1]?.added ? changes[index + 1].value : []);
    if (added) return changes[index - 1]?.removed ? [] : changedRows([], value);
    return sharedRows(value);
  });
}

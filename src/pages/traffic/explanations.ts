// The causes that a reply names, as sentences.

import type { Assessment } from '../../traffic/answers/evidence.js';
import { GAP_CAUSES, INCOMPLETE_CAUSES, kindOf, UNACCOUNTED_CAUSES } from '../../traffic/causes.js';
import { counted, timeSpan } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { dateTime } from './parts.js';

const MAX_GAPS = 3;

export const lengthOf = ({ from, until }: Assessment['window']): number =>
  Date.parse(until ?? '') - Date.parse(from ?? '');

function meaningOf(cause: string, meanings: Record<string, string>, otherwise: string): Child[] {
  const text = Object.hasOwn(meanings, cause) ? meanings[cause] : otherwise;
  return text.split('`').map((part, index) => (index % 2 === 1 ? h('code', {}, part) : part));
}

export function incompleteLines(causes: string[] = []): Child[] {
  return causes.map((cause) => ['Requests may be missing. ', meaningOf(cause, INCOMPLETE_CAUSES, cause)]);
}

/** The commonest cause comes first. */
export function causeLines(counts: Record<string, number>): Child[] {
  const sorted = Object.entries(counts).sort((a, b) => b[1] - a[1]);
  return sorted.map(([cause, count]) => {
    const otherwise =
      kindOf(cause) === 'invalid'
        ? 'The request was invalid, so it did not run and uses no field.'
        : 'The request got this error in place of a signature, but a server may have run it.';
    return [
      `${counted(count, 'request')} (`,
      h('code', {}, cause),
      '): ',
      meaningOf(cause, UNACCOUNTED_CAUSES, otherwise),
    ];
  });
}

export function gapLines(gaps: Assessment['gaps']): Child[] {
  const earlier = gaps.slice(0, -MAX_GAPS);
  const earlierMs = earlier.reduce((sum, gap) => sum + lengthOf(gap), 0);
  return [
    earlier.length > 0 && `${counted(earlier.length, 'earlier gap')}, of ${timeSpan(earlierMs)} in all.`,
    ...gaps
      .slice(-MAX_GAPS)
      .map((gap) => `A gap of ${timeSpan(lengthOf(gap))} from ${dateTime(gap.from)}. ${GAP_CAUSES[gap.cause]}`),
  ];
}

export function bullets(lines: Child[]): Child {
  const items = lines.flatMap((line) => (line ? h('li', {}, line) : []));
  return items.length > 0 && h('ul', { class: 'bullets' }, items);
}

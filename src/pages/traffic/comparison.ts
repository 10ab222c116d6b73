// Two operations beside each other: which is older, and how their texts differ.

import type { PageData } from '../../traffic/answers/page-data.js';
import type { BaselineRow, ReportRow } from '../../traffic/answers/report.js';
import { counted, duration } from '../../util/format.js';
import { difference } from '../shared/difference.js';
import { type Child, h } from '../shared/dom.js';
import { changed, link } from './address.js';
import { backLink, dateTime, nameOf, operationLink, short } from './parts.js';

/** Two operations that first came closer together than this may both have been in use for long. */
const SAME_AGE_MS = 5 * 60_000;

/** An operation of the table, or one that only the baseline has. */
export type Known = ReportRow | BaselineRow;

export const isListed = (row: Known): row is ReportRow => 'share' in row;

/** An operation that was replaced has no recent median, but may have an earlier one. */
export const lastMedianOf = (row: Known): number | null =>
  row.medianMs ?? (isListed(row) ? (row.medianMsBefore ?? null) : null);

export const titleOf = (row: Known): string => `${nameOf(row)} (${row.signature.slice(0, 8)})`;

export function compareLink(from: Known, to: Known, text: string): HTMLElement {
  return link(changed({ signature: '', compare: `${short(from.signature)},${short(to.signature)}` }), text);
}

/** The busiest first. */
export function namesakesOf<Row extends Known>(row: Known, rows: Row[]): Row[] {
  return rows
    .filter((other) => other !== row && other.names.some((name) => row.names.includes(name)))
    .sort((a, b) => b.count - a.count);
}

export function isOlder(a: Known, b: Known, { baseline }: PageData): boolean {
  if (!(isListed(a) && isListed(b))) return isListed(b);
  // What the baseline has is older than this log, so the log cannot tell when it first came.
  if (baseline && a.change !== 'new') return b.change === 'new';
  if (baseline && b.change !== 'new') return false;
  return Date.parse(b.firstSeen ?? '') - Date.parse(a.firstSeen ?? '') > SAME_AGE_MS;
}

/** Of the older operations with its name, the latest, and of those the busiest. */
export function predecessorOf(row: ReportRow, data: PageData): Known | undefined {
  const older = namesakesOf<Known>(row, [...data.operations, ...(data.gone ?? [])]).filter(
    // An operation that the baseline has too did not replace one that is gone.
    (other) => isOlder(other, row, data) && (isListed(other) || row.change === 'new'),
  );
  const gone = older.find((other) => !isListed(other));
  return gone ?? older.reduce((latest, other) => (isOlder(latest, other, data) ? other : latest), older[0]);
}

export function comparisonView(rows: Known[], data: PageData): Child[] {
  const sides = rows.map((row, index) => {
    const other = rows[1 - index];
    const age = isOlder(row, other, data) ? ', the older' : isOlder(other, row, data) ? ', the newer' : '';
    const { normalized, truncated } = data.details?.[row.signature] ?? {};
    const facts = [
      isListed(row) ? row.firstSeen && `first seen ${dateTime(row.firstSeen)}` : 'only in the earlier report',
      counted(row.count, 'request'),
      lastMedianOf(row) !== null && `median ${duration(lastMedianOf(row))}`,
    ];
    return {
      title: titleOf(row) + age,
      normalized: normalized ?? '',
      truncated,
      name: isListed(row) ? operationLink(row, titleOf(row)) : titleOf(row),
      facts: h('p', { class: 'muted' }, `${titleOf(row)}${age}: ${facts.filter(Boolean).join(' · ')}`),
    };
  });
  const [before, after] = sides;
  return [
    backLink(),
    h(
      'section',
      { class: 'title' },
      h('h2', { tabindex: '-1' }, 'From ', before.name, ' to ', after.name),
      sides.map(({ facts }) => facts),
      h('p', {}, compareLink(rows[1], rows[0], 'Swap sides')),
    ),
    sides.some(({ truncated }) => truncated) &&
      h('p', { class: 'hint' }, 'A text was cut at 32 KiB, so differences after that are missing.'),
    before.normalized && after.normalized
      ? h(
          'section',
          { class: 'card', 'aria-label': 'Difference', 'data-same': rows.map(({ signature }) => signature).join() },
          difference(before, after),
        )
      : h('p', { class: 'hint' }, 'They cannot be compared, because the text of one is not known.'),
  ];
}

// Small pieces that several views show.

import type { DeprecatedMember } from '../../traffic/answers/field-usage.js';
import type { Figures } from '../../traffic/answers/figures.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { duration, percent, timeSpan } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { changed, link } from './address.js';

/** This many digits of a signature are used in the page's own links. */
const SHORT_DIGITS = 12;
const MAX_CLIENT_OPTIONS = 200;
const DATE_TIME = new Intl.DateTimeFormat(undefined, {
  year: 'numeric',
  month: 'short',
  day: 'numeric',
  hour: 'numeric',
  minute: '2-digit',
  timeZoneName: 'short',
});

export const NONE = '–';

export const short = (signature: string): string => signature.slice(0, SHORT_DIGITS);
export const nameOf = ({ names }: { names: string[] }): string => names.join(', ') || 'unnamed';

export const time = (ms: number | null): string => (ms === null ? NONE : duration(ms));

export function dateTime(time: string | null): string {
  const ms = Date.parse(time ?? '');
  return Number.isNaN(ms) ? NONE : DATE_TIME.format(ms);
}

/** These links keep the list's filters in the address, so that the way back leads to the same list. */
export const backLink = (): HTMLElement =>
  h('p', {}, link(changed({ signature: '', compare: '' }), '← All operations'));
export const operationLink = ({ signature }: { signature: string }, text: Child): HTMLElement =>
  link(changed({ signature: short(signature), compare: '' }), text);

export const meanMs = ({ totalMs, timed }: Figures): number | null => (timed ? (totalMs ?? 0) / timed : null);

/** Every deprecated member of the schema, in use or not. */
export function deprecatedMembersOf({ deprecated = [], deprecatedNotSeen = [] }: PageData): DeprecatedMember[] {
  return [...deprecated, ...deprecatedNotSeen];
}

/** The busiest clients and the chosen one, by name. */
export function clientNamesOf({ operations }: PageData, chosen = ''): string[] {
  const counts = new Map<string, number>();
  for (const { clients } of operations)
    for (const { name, count } of clients) counts.set(name, (counts.get(name) ?? 0) + count);
  const busiest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MAX_CLIENT_OPTIONS);
  return [...new Set([...busiest.map(([name]) => name), chosen])].filter(Boolean).sort();
}

/** The service's times are given relative to its own clock, because the browser's may differ. */
export function lastSeen(time: string | null, { service, until }: PageData): string {
  if (!service || time === null || until === null) return dateTime(time);
  const ms = Date.parse(until) - Date.parse(time);
  return ms < 5000 ? 'just now' : `${timeSpan(ms)} ago`;
}

export function failureRate({ failures, outcomes }: Pick<ReportRow, 'failures' | 'outcomes'>): string {
  if (failures === null || outcomes === null) return NONE;
  return failures === 0 ? '0%' : percent(failures, outcomes);
}

export function badge(kind: string, text = kind, title?: string): HTMLElement {
  return h('span', { class: `badge ${kind}`, title }, text);
}

export function badgesOf(row: ReportRow, { baseline }: PageData): Child[] {
  return [
    row.operationType && badge(row.operationType),
    row.change === 'new' && (baseline?.isPartial ? badge('unknown', 'possibly new') : badge('new')),
    row.change === 'slower' && badge('slower', `▲ slower, was ${duration(row.medianMsBefore)}`),
    row.partial && badge('partial', 'partial', 'The table was full, so some of its requests may be missing.'),
  ];
}

export function card(title: Child, ...children: Child[]): HTMLElement {
  return h('section', { class: 'card padded' }, h('h2', {}, title), children);
}

export function figure(title: string, value: string, note: Child = ''): HTMLElement {
  return h(
    'div',
    { class: 'card figure' },
    h('dt', {}, title),
    h('dd', {}, h('strong', {}, value), h('span', {}, note)),
  );
}

/** A bar as wide as `share` of its track. The content policy forbids a style attribute, but not setting a property. */
export function meter(share: number): HTMLElement {
  const fill = h('span');
  fill.style.width = `${(100 * share).toFixed(1)}%`;
  return h('span', { class: 'meter' }, fill);
}

/** The first column is text, and the others are aligned as numbers. */
export function simpleTable(headings: string[], rows: Child[][]): HTMLElement {
  const cells = (tag: string, row: Child[]): HTMLElement =>
    h(
      'tr',
      {},
      row.map((cell, column) => h(tag, { class: column > 0 && 'number' }, cell)),
    );
  return h(
    'table',
    {},
    h('thead', {}, cells('th', headings)),
    h(
      'tbody',
      {},
      rows.map((row) => cells('td', row)),
    ),
  );
}

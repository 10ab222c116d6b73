// Small pieces that several views show.

import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { duration, percent } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';

/** This many digits of a signature are shown, and used in the page's own links. */
const SHORT_DIGITS = 12;
const NEW_FOR_MS = 600_000;
/** Just after a start, everything is seen for the first time. */
const SETTLING_MS = 60_000;
const UNITS: [string, number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

export const NONE = '–';

export const short = (signature: string): string => signature.slice(0, SHORT_DIGITS);
export const nameOf = ({ names }: { names: string[] }): string => names.join(', ') || 'unnamed';

export const time = (ms: number | null): string => (ms === null ? NONE : duration(ms));

export function dateTime(time: string | null): string {
  return time === null ? NONE : new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** The largest unit of which the time has at least two. */
export function unitFor(ms: number): [string, number] {
  return UNITS.find(([, size]) => ms >= 2 * size) ?? ['ms', 1];
}

export function span(ms: number): string {
  const [unit, size] = unitFor(Math.max(ms, 2000));
  return `${Math.max(0, Math.round(ms / size))} ${unit}`;
}

/** The service's times are given relative to its own clock, because the browser's may differ. */
export function lastSeen(time: string | null, { service, until }: PageData): string {
  if (!service || time === null || until === null) return dateTime(time);
  const ms = Date.parse(until) - Date.parse(time);
  return ms < 5000 ? 'just now' : `${span(ms)} ago`;
}

export function failureRate({ failures, outcomes }: Pick<ReportRow, 'failures' | 'outcomes'>): string {
  if (failures === null || outcomes === null) return NONE;
  return failures === 0 ? '0%' : percent(failures, outcomes);
}

export function badge(kind: string, text = kind, title?: string): HTMLElement {
  return h('span', { class: `badge ${kind}`, title }, text);
}

export function badgesOf(row: ReportRow, { service, since, until }: PageData): Child[] {
  const [first, start, now] = [row.firstSeen, since, until].map((time) => Date.parse(time ?? ''));
  const isNew = service ? first > start + SETTLING_MS && now - first < NEW_FOR_MS : row.change === 'new';
  return [
    row.operationType && badge(row.operationType),
    isNew && badge('new'),
    row.change === 'slower' && badge('slower', '▲ slower'),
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

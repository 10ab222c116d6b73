// The list of operations.

import type { Use } from '../../schema/use.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { counted, percent, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { changed, fresh, link, type State } from './address.js';
import { windowNote } from './overview.js';
import { badgesOf, failureRate, meter, NONE, nameOf, short, time } from './parts.js';

const PAGE_SIZE = 50;
const CLIENTS_PER_ROW = 2;
/** A failure rate from this share on is marked. */
const ALARMING_RATE = 0.01;

const rateOf = ({ failures, outcomes }: ReportRow): number | null =>
  failures === null || !outcomes ? null : failures / outcomes;
const timeOf = (time: string | null): number | null => (time === null ? null : Date.parse(time));

/** Each sorts the highest first, and rows without the figure last. */
export const SORTS: Record<string, { title: string; key(row: ReportRow): number | null }> = {
  count: { title: 'Requests', key: (row) => row.count },
  totalMs: { title: 'Share of time', key: (row) => row.totalMs },
  medianMs: { title: 'Median', key: (row) => row.medianMs },
  p95Ms: { title: 'p95', key: (row) => row.p95Ms },
  failureRate: { title: 'Failure rate', key: rateOf },
  firstSeen: { title: 'Newest', key: (row) => timeOf(row.firstSeen) },
  lastSeen: { title: 'Last seen', key: (row) => timeOf(row.lastSeen) },
};
const COLUMNS = ['count', 'totalMs', 'medianMs', 'p95Ms', 'failureRate'];

export function sortOf({ totalMs }: PageData, { sort }: State): string {
  if (Object.hasOwn(SORTS, sort)) return sort;
  return totalMs === null ? 'count' : 'totalMs';
}

/** The operations that a search found, by signature. A search for a coordinate also says how each uses it. */
export type Matches = Set<string> | Map<string, Use>;

export function operationList(data: PageData, state: State, matches: Matches | undefined): HTMLElement {
  const sort = sortOf(data, state);
  const rows = data.operations.filter(
    ({ signature, operationType, clients }) =>
      (matches?.has(signature) ?? true) &&
      (!state.type || operationType === state.type) &&
      (!state.client || clients.some(({ name }) => name === state.client)),
  );
  const sorted = rows
    .map((row) => ({ row, key: SORTS[sort].key(row) ?? -1 }))
    .sort((a, b) => b.key - a.key || b.row.count - a.row.count);
  const limit = Math.max(1, Number.parseInt(state.limit, 10) || PAGE_SIZE);
  const largestMs = rows.reduce((most, row) => Math.max(most, row.totalMs ?? 0), 0);
  const heading = (key: string): HTMLElement =>
    h(
      'th',
      { class: 'number', 'aria-sort': key === sort && 'descending' },
      link(changed({ sort: key }), SORTS[key].title),
    );
  const body = sorted
    .slice(0, limit)
    .map(({ row }) =>
      tableRow(row, data, state, largestMs, matches instanceof Map ? matches.get(row.signature) : undefined),
    );
  return h(
    'section',
    { class: 'card', 'aria-label': 'Operations' },
    rows.length > 0 &&
      h(
        'table',
        { class: 'operations' },
        h('thead', {}, h('tr', {}, h('th', {}, 'Operation'), COLUMNS.map(heading), h('th', {}, 'Clients'))),
        h('tbody', {}, body),
      ),
    h('p', { class: 'footer' }, footer(data, state, rows.length, limit)),
  );
}

function footer(data: PageData, state: State, count: number, limit: number): Child[] {
  if (count === 0) return ['No operation matches.'];
  return [
    count > limit
      ? `The first ${wholeNumber(limit)} of ${counted(count, 'operation')}. `
      : `${counted(count, 'operation')}. `,
    data.other.count > 0 && `Not listed: ${counted(data.other.count, 'request')} for rarer operations. `,
    data.service && data.totalMs !== null && `Times and failures: ${windowNote(data, state)}. `,
    state.client && "The figures include each operation's other clients. ",
    count > limit &&
      h('a', { href: changed({ limit: String(limit + 2 * PAGE_SIZE) }), 'data-key': 'more' }, 'Show more'),
  ];
}

function tableRow(
  row: ReportRow,
  data: PageData,
  { compare }: State,
  largestMs: number,
  use: Use | undefined,
): HTMLElement {
  const { signature, names, summary, count, totalMs, medianMs, p95Ms } = row;
  const href = fresh(compare ? { compare: `${compare},${short(signature)}` } : { signature: short(signature) });
  const cell = (key: string, content: Child, className = ''): HTMLElement =>
    h('td', { class: `number ${className}`, 'data-label': SORTS[key].title }, content);
  return h(
    'tr',
    {},
    h(
      'th',
      { scope: 'row' },
      h('a', { href, class: names.length > 0 ? 'name' : 'name unnamed' }, nameOf(row)),
      badgesOf(row, data),
      h(
        'div',
        { class: 'about' },
        h('code', {}, signature.slice(0, 8)),
        ' ',
        use?.via ? `possibly, through ${use.via}` : summary,
      ),
    ),
    cell('count', wholeNumber(count)),
    cell(
      'totalMs',
      totalMs === null ? NONE : [meter(totalMs / (largestMs || 1)), percent(totalMs, data.totalMs ?? 0)],
      'share',
    ),
    cell('medianMs', time(medianMs)),
    cell('p95Ms', time(p95Ms)),
    cell('failureRate', failureRate(row), (rateOf(row) ?? 0) >= ALARMING_RATE ? 'alarming' : ''),
    h('td', { class: 'clients' }, clientNames(row)),
  );
}

function clientNames({ clients }: ReportRow): string {
  const names = [...new Set(clients.map(({ name }) => name))];
  return (
    names.slice(0, CLIENTS_PER_ROW).join(', ') +
    (names.length > CLIENTS_PER_ROW ? ` +${names.length - CLIENTS_PER_ROW}` : '')
  );
}

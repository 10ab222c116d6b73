// The list of operations.

import { tallyOf, withFigures } from '../../traffic/answers/figures.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { mergeTallies } from '../../traffic/summary/tally.js';
import { counted, percent, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { changed, link, type State } from './address.js';
import { windowNote } from './overview.js';
import { badgesOf, failureRate, meanMs, meter, NONE, nameOf, short, time } from './parts.js';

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
  meanMs: { title: 'Mean', key: meanMs },
  failures: { title: 'Failures', key: (row) => row.failures },
  failureRate: { title: 'Failure rate', key: rateOf },
  firstSeen: { title: 'Newest', key: (row) => timeOf(row.firstSeen) },
  lastSeen: { title: 'Last seen', key: (row) => timeOf(row.lastSeen) },
};
const COLUMNS = ['count', 'totalMs', 'medianMs', 'p95Ms', 'failures', 'failureRate'];
/** These are not kept for each client. */
const PERCENTILES = ['medianMs', 'p95Ms'];
const CLIENT_COLUMNS = ['count', 'totalMs', 'meanMs', 'failures', 'failureRate'];

export function canSortBy(key: string, { client }: State): boolean {
  return Object.hasOwn(SORTS, key) && !(client && PERCENTILES.includes(key));
}

export function sortOf({ totalMs }: PageData, state: State): string {
  if (canSortBy(state.sort, state)) return state.sort;
  return totalMs === null ? 'count' : 'totalMs';
}

/** The signatures that a search found, each with the coordinate through which it is only possibly a user. */
type Matches = Map<string | undefined, string | undefined>;

/** The row with only that client's figures. It is left out if the client has not sent the operation. */
function ofClient(row: ReportRow, client: string): ReportRow[] {
  const clients = row.clients.filter(({ name }) => name === client);
  if (clients.length === 0) return [];
  const figures = withFigures(
    {},
    clients.map(tallyOf).reduce((a, b) => mergeTallies(a, b) ?? a),
  );
  const count = clients.reduce((sum, one) => sum + one.count, 0);
  const lastSeen = clients.map((one) => one.lastSeen).sort()[clients.length - 1];
  return [{ ...row, ...figures, count, clients, lastSeen, medianMs: null, p95Ms: null }];
}

export function operationList(data: PageData, state: State, matches: Matches | undefined): HTMLElement {
  const sort = sortOf(data, state);
  const all = state.client ? data.operations.flatMap((row) => ofClient(row, state.client)) : data.operations;
  const wholeMs = state.client ? all.reduce((sum, row) => sum + (row.totalMs ?? 0), 0) : (data.totalMs ?? 0);
  const columns = state.client ? CLIENT_COLUMNS : COLUMNS;
  const rows = all.filter(
    ({ signature, operationType, change }) =>
      (matches?.has(signature) ?? true) &&
      (!state.type || operationType === state.type) &&
      (!['new', 'slower'].includes(state.view) || change === state.view),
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
  const body = sorted.slice(0, limit).map(({ row }) =>
    h(
      'tr',
      {},
      nameCell(row, data, state, matches?.get(row.signature)),
      columns.map((key) => figureCell(row, key, largestMs, wholeMs)),
      h('td', { class: 'clients' }, clientNames(row)),
    ),
  );
  return h(
    'section',
    { class: 'card', 'aria-label': 'Operations' },
    state.client && clientNote(state.client, data),
    rows.length > 0 &&
      h(
        'table',
        { class: 'operations' },
        h('thead', {}, h('tr', {}, h('th', {}, 'Operation'), columns.map(heading), h('th', {}, 'Clients'))),
        h('tbody', {}, body),
      ),
    h('p', { class: 'footer' }, footer(data, rows.length, limit)),
  );
}

function clientNote(client: string, { other }: PageData): HTMLElement {
  const shares = other.count > 0 && ' A share is of its time in the listed operations.';
  return h(
    'p',
    { class: 'footer' },
    `The columns are about ${client} alone, and the badges about all clients.`,
    shares,
  );
}

function footer(data: PageData, count: number, limit: number): Child[] {
  return [
    count > limit
      ? `The first ${wholeNumber(limit)} of ${counted(count, 'operation')}. `
      : `${count === 0 ? 'No listed operation matches' : counted(count, 'operation')}. `,
    data.other.count > 0 && `Not listed: ${counted(data.other.count, 'request')} for other operations. `,
    data.service && data.totalMs !== null && `Times and failures: ${windowNote(data)}. `,
    count > limit &&
      h('a', { href: changed({ limit: String(limit + 2 * PAGE_SIZE) }), 'data-key': 'more' }, 'Show more'),
  ];
}

function nameCell(row: ReportRow, data: PageData, { compare }: State, via: string | undefined): HTMLElement {
  const { signature, names, summary } = row;
  const href = changed(compare ? { compare: `${compare},${short(signature)}` } : { signature: short(signature) });
  return h(
    'th',
    { scope: 'row' },
    h('a', { href, class: names.length > 0 ? 'name' : 'name unnamed' }, nameOf(row)),
    badgesOf(row, data),
    h('div', { class: 'about' }, h('code', {}, signature.slice(0, 8)), ' ', via ? `possibly, through ${via}` : summary),
  );
}

function figureCell(row: ReportRow, key: string, largestMs: number, wholeMs: number): HTMLElement {
  const value = SORTS[key].key(row);
  const cell = (content: Child, className = ''): HTMLElement =>
    h('td', { class: `number ${className}`, 'data-label': SORTS[key].title }, content);
  if (value === null) return cell(NONE);
  if (key === 'totalMs') return cell([meter(value / (largestMs || 1)), percent(value, wholeMs)]);
  if (key === 'failureRate') return cell(failureRate(row), value >= ALARMING_RATE ? 'alarming' : '');
  return cell(key.endsWith('Ms') ? time(value) : wholeNumber(value));
}

function clientNames({ clients }: ReportRow): string {
  const names = [...new Set(clients.map(({ name }) => name))];
  return (
    names.slice(0, CLIENTS_PER_ROW).join(', ') +
    (names.length > CLIENTS_PER_ROW ? ` +${names.length - CLIENTS_PER_ROW}` : '')
  );
}

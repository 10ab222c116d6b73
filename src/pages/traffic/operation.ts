// The view of one operation, and the comparison of two.

import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { counted, duration, percent, wholeNumber } from '../../util/format.js';
import { indent } from '../../util/indent.js';
import { difference } from '../shared/difference.js';
import { type Child, h } from '../shared/dom.js';
import { fresh, link, type State } from './address.js';
import { latencyChart } from './charts.js';
import { member } from './other-lists.js';
import { windowNote } from './overview.js';
import {
  badgesOf,
  card,
  dateTime,
  failureRate,
  figure,
  lastSeen,
  NONE,
  nameOf,
  short,
  simpleTable,
  time,
} from './parts.js';
import type { Detail } from './source.js';

const MAX_NAMESAKES = 20;

export const backLink = (): HTMLElement => h('p', {}, link(fresh(), '← All operations'));
const titleOf = (row: ReportRow): string => `${nameOf(row)} (${row.signature.slice(0, 8)})`;

export function operationView(row: ReportRow, detail: Detail, data: PageData, state: State): Child[] {
  const { signature, count, totalMs, medianMs, medianMsBefore, p95Ms, p99Ms, failures, outcomes, histogram } = row;
  const note = windowNote(data, state);
  return [
    backLink(),
    h(
      'section',
      { class: 'title' },
      h('h2', { tabindex: '-1' }, nameOf(row), badgesOf(row, data)),
      h(
        'p',
        {},
        h('code', { class: 'signature' }, signature),
        ' ',
        h('button', { type: 'button', 'data-copy': signature }, 'Copy signature'),
      ),
    ),
    h(
      'dl',
      { class: 'figures' },
      figure(
        'Requests',
        wholeNumber(count),
        `${percent(count, data.total)} of all${row.lastSeen ? `, last ${lastSeen(row.lastSeen, data)}` : ''}`,
      ),
      figure(
        'Total time',
        time(totalMs),
        totalMs === null ? 'no durations' : `${percent(totalMs, data.totalMs ?? 0)} of all, ${note}`,
      ),
      figure('Median', time(medianMs), [
        medianMsBefore !== undefined && `was ${duration(medianMsBefore)} · `,
        medianMs !== null && `p95 ${time(p95Ms)} · p99 ${time(p99Ms)}`,
      ]),
      figure(
        'Failure rate',
        failureRate(row),
        outcomes === null ? 'no statuses' : `${wholeNumber(failures ?? 0)} of ${wholeNumber(outcomes)}, ${note}`,
      ),
    ),
    h(
      'div',
      { class: 'columns' },
      !!histogram?.length && card(['Latency ', h('small', {}, note)], latencyChart(histogram)),
      clientsCard(row, data),
    ),
    h('div', { class: 'columns' }, namesakesCard(row, data), deprecatedCard(detail)),
    textCard(row, detail),
  ];
}

function clientsCard({ clients, count }: ReportRow, data: PageData): HTMLElement {
  const rows = clients.map((client) => [
    link(fresh({ client: client.name }), client.name),
    client.version ?? NONE,
    wholeNumber(client.count),
    lastSeen(client.lastSeen, data),
  ]);
  const unnamed = clients.reduce((rest, client) => rest - client.count, count);
  return card(
    'Clients',
    rows.length > 0 && simpleTable(['Name', 'Version', 'Requests', 'Last seen'], rows),
    unnamed > 0 &&
      h(
        'p',
        { class: 'muted' },
        `No client is known for ${counted(unnamed, 'request')}.`,
        rows.length === 0 && ' Clients name themselves in the header apollographql-client-name.',
      ),
  );
}

function namesakesCard(row: ReportRow, { operations }: PageData): HTMLElement {
  const others = operations
    .filter((other) => other !== row && other.names.some((name) => row.names.includes(name)))
    .sort((a, b) => b.count - a.count);
  const rows = others
    .slice(0, MAX_NAMESAKES)
    .map(({ signature, count, medianMs }) => [
      link(fresh({ signature: short(signature) }), h('code', {}, signature.slice(0, 8))),
      wholeNumber(count),
      time(medianMs),
      link(fresh({ compare: `${short(row.signature)},${short(signature)}` }), 'Compare'),
    ]);
  return card(
    'Other signatures with this name',
    rows.length > 0 && simpleTable(['Signature', 'Requests', 'Median', 'Difference'], rows),
    h(
      'p',
      { class: 'muted' },
      rows.length === 0 && 'There are none. ',
      others.length > rows.length && `There are ${wholeNumber(others.length - rows.length)} more. `,
      link(fresh({ compare: short(row.signature) }), 'Compare with any other operation'),
    ),
  );
}

function deprecatedCard({ deprecated, normalized, truncated }: Detail): Child {
  if (!deprecated) return false;
  const none = !normalized || truncated ? 'This is not known, because its whole text is not.' : 'It uses none.';
  const sorted = deprecated.toSorted((a, b) => Number(b.verdict === 'used') - Number(a.verdict === 'used'));
  return card(
    'Deprecated members',
    sorted.length > 0
      ? h(
          'ul',
          { class: 'members limited' },
          sorted.map((one) => h('li', {}, member(one))),
        )
      : h('p', { class: 'muted' }, none),
  );
}

function textCard({ firstSeen, algorithm }: ReportRow, { normalized, truncated }: Detail): HTMLElement {
  const facts = [
    'without values or aliases',
    algorithm && `algorithm ${algorithm}`,
    firstSeen && `first seen ${dateTime(firstSeen)}`,
  ];
  return card(
    ['Text ', h('small', {}, facts.filter(Boolean).join(' · '))],
    normalized
      ? h('pre', {}, indent(normalized).join('\n'), truncated && '\n… cut at 32 KiB')
      : h('p', { class: 'muted' }, 'The log has only its signature. The option --operations supplies the texts.'),
  );
}

export function comparisonView(rows: ReportRow[], details: Detail[]): Child[] {
  const [before, after] = rows.map((row, index) => ({
    title: titleOf(row),
    normalized: details[index].normalized ?? '',
  }));
  const [first, second] = rows.map((row) => link(fresh({ signature: short(row.signature) }), titleOf(row)));
  return [
    backLink(),
    h('section', { class: 'title' }, h('h2', { tabindex: '-1' }, 'From ', first, ' to ', second)),
    details.some(({ truncated }) => truncated) &&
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

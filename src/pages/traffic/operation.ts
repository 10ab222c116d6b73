// The view of one operation.

import type { Detail, PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { clientLabel } from '../../traffic/answers/senders.js';
import { counted, duration, percent, wholeNumber } from '../../util/format.js';
import { indent } from '../../util/indent.js';
import { type Child, h } from '../shared/dom.js';
import { changed, fresh, link } from './address.js';
import { latencyChart, periodCards } from './charts.js';
import { compareLink, isListed, isOlder, lastMedianOf, namesakesOf, predecessorOf, titleOf } from './comparison.js';
import { member, usedFirst } from './other-lists.js';
import { windowNote } from './overview.js';
import {
  backLink,
  badgesOf,
  card,
  dateTime,
  failureRate,
  figure,
  lastSeen,
  meanMs,
  nameOf,
  operationLink,
  short,
  simpleTable,
  time,
} from './parts.js';

const MAX_NAMESAKES = 20;

export function operationView(row: ReportRow, data: PageData): Child[] {
  const { signature, count, totalMs, medianMs, medianMsBefore, p95Ms, p99Ms, failures, outcomes, histogram } = row;
  const note = windowNote(data);
  const detail = data.details?.[signature] ?? row;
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
      predecessorLine(row, data),
    ),
    h(
      'dl',
      { class: 'figures' },
      figure(
        'Requests',
        wholeNumber(count),
        `${percent(count, data.total)} of all${row.lastSeen ? `, last seen ${lastSeen(row.lastSeen, data)}` : ''}`,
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
    periodCards(data.details?.[signature]?.periods ?? []),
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

function predecessorLine(row: ReportRow, data: PageData): Child {
  const before = predecessorOf(row, data);
  if (!before) return false;
  const medianMs = lastMedianOf(before);
  return h(
    'p',
    { class: 'predecessor' },
    'Before it, this name was used by ',
    isListed(before) ? operationLink(before, titleOf(before)) : `${titleOf(before)}, which is gone`,
    medianMs !== null && `, with a median of ${duration(medianMs)}`,
    '. ',
    compareLink(before, row, 'See what changed'),
  );
}

function clientsCard({ clients, otherClients, count, timed, outcomes }: ReportRow, data: PageData): HTMLElement {
  const rows = clients.map((client) => [
    [
      link(fresh({ client: client.name }), clientLabel(client)),
      client.lastSeen && h('div', { class: 'muted' }, lastSeen(client.lastSeen, data)),
    ],
    wholeNumber(client.count),
    time(meanMs(client)),
    failureRate(client),
  ]);
  const unnamed = clients.reduce((rest, client) => rest - client.count, count - (otherClients?.count ?? 0));
  const lacksFigures = (timed ?? outcomes) !== null && clients.every((one) => (one.timed ?? one.outcomes) === null);
  const notes = [
    otherClients && `Rarer clients sent ${counted(otherClients.count, 'request')}.`,
    unnamed > 0 && `No client is known for ${counted(unnamed, 'request')}.`,
    rows.length === 0
      ? 'Clients name themselves in the header apollographql-client-name.'
      : lacksFigures && 'The records with its durations and failures do not name the client.',
  ].filter(Boolean);
  return card(
    ['Clients ', h('small', {}, `mean and failures: ${windowNote(data)}`)],
    rows.length > 0 && simpleTable(['Client', 'Requests', 'Mean', 'Failed'], rows),
    notes.length > 0 && h('p', { class: 'muted' }, notes.join(' ')),
  );
}

function namesakesCard(row: ReportRow, data: PageData): HTMLElement {
  const others = namesakesOf(row, data.operations);
  const rows = others
    .slice(0, MAX_NAMESAKES)
    .map((other) => [
      operationLink(other, h('code', {}, other.signature.slice(0, 8))),
      wholeNumber(other.count),
      time(lastMedianOf(other)),
      isOlder(other, row, data) ? compareLink(other, row, 'Compare') : compareLink(row, other, 'Compare'),
    ]);
  return card(
    'Other signatures with this name',
    rows.length > 0 && simpleTable(['Signature', 'Requests', 'Median', 'Text'], rows),
    h(
      'p',
      { class: 'muted' },
      rows.length === 0 && 'None is listed. ',
      others.length > rows.length && `There are ${wholeNumber(others.length - rows.length)} more. `,
      link(changed({ signature: '', compare: short(row.signature) }), 'Compare with any other operation'),
    ),
  );
}

function deprecatedCard({ deprecated, normalized, truncated }: Detail): Child {
  if (!deprecated) return false;
  const none =
    !normalized || truncated ? 'This is not known, because its whole text is not.' : 'None was found in its text.';
  const sorted = deprecated.toSorted(usedFirst);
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

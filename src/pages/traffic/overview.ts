// What stands above the list: the totals, the charts and the tabs.

import type { PageData } from '../../traffic/answers/page-data.js';
import { counted, countsByCause, percent, wholeNumber } from '../../util/format.js';
import { type Child, h, routeUrl } from '../shared/dom.js';
import { fresh, type State } from './address.js';
import { timelineCards } from './charts.js';
import { card, dateTime, failureRate, figure, time } from './parts.js';

/** These requests have a signature, although their fields are not known. */
const SIGNED_CAUSES = ['NotInTable', 'NoText', 'TextTruncated', 'NoStructuralText'];

export function subtitleOf({ service, source, since, until, algorithm }: PageData, { scope }: State): string {
  if (service) return `The traffic of ${scope === 'all' ? 'all replicas' : 'this replica'} since ${dateTime(since)}`;
  const names = source.map((name) => (name === '-' ? 'standard input' : name));
  const files = names.length > 3 ? `${names[0]} and ${names.length - 1} other logs` : names.join(', ');
  return `${files} · ${since ? `${dateTime(since)} to ${dateTime(until)}` : 'the log has no times'}${algorithm ? ` · algorithm ${algorithm}` : ''}`;
}

/** Says over what the durations and failures were measured. */
export function windowNote({ service }: PageData, { scope }: State): string {
  if (!service) return 'in the whole log';
  return scope === 'all' ? 'last 15 minutes, this replica only' : 'last 15 minutes';
}

export function overview(data: PageData, state: State): Child[] {
  const { timeline, service, operations } = data;
  const hasOutcomes = operations.some(({ timed, outcomes }) => timed !== null || outcomes !== null);
  return [
    figures(data, state),
    timeline && timelineCards(timeline, service !== undefined, state.scope === 'all' ? ', this replica only' : ''),
    !hasOutcomes && operations.length > 0 && outcomesHint(data),
  ];
}

function figures(data: PageData, state: State): HTMLElement {
  const { total, totalMs, operations, unaccountedBy, invalidBy, service } = data;
  const sumOf = (key: 'failures' | 'outcomes'): number => operations.reduce((sum, row) => sum + (row[key] ?? 0), 0);
  const [failures, outcomes] = [sumOf('failures'), sumOf('outcomes')];
  const causes = Object.entries({ ...unaccountedBy, ...invalidBy }).filter(([cause]) => !SIGNED_CAUSES.includes(cause));
  const unsigned = causes.reduce((sum, [, count]) => sum + count, 0);
  const isFull = operations.length === service?.capacity;
  return h(
    'dl',
    { class: 'figures' },
    figure(
      'Requests',
      wholeNumber(total),
      `${counted(operations.length, 'operation')}${isFull ? ', which fill the table' : ''}`,
    ),
    figure('Total time', time(totalMs), totalMs === null ? 'no durations' : windowNote(data, state)),
    figure(
      'Failure rate',
      failureRate({ failures, outcomes: outcomes || null }),
      outcomes > 0 ? `${wholeNumber(failures)} failed, ${windowNote(data, state)}` : 'no statuses',
    ),
    figure(
      'Without a signature',
      unsigned > 0 ? percent(unsigned, unsigned + total) : '0%',
      countsByCause(Object.fromEntries(causes)) || 'every request got one',
    ),
  );
}

function outcomesHint({ service, operations }: PageData): HTMLElement {
  if (!service)
    return h(
      'p',
      { class: 'hint' },
      'This report has no durations. Make it with ',
      h('code', {}, 'digest --duration auto'),
      ' to see what is slow.',
    );
  const record = JSON.stringify({ graphql_signature: operations[0].signature, duration_ms: 120, status: 200 });
  return h(
    'details',
    { class: 'hint' },
    h('summary', {}, 'No durations or failures have been reported lately. How to send them'),
    h(
      'p',
      {},
      "The service sees requests but not their responses. Send it your gateway's access log: to ",
      h('code', {}, '/v1/logs'),
      ' from Envoy or Traefik, or to ',
      h('code', {}, 'SYSLOG_PORT'),
      ' from nginx. The example configurations do. A server can also report by itself:',
    ),
    h('pre', {}, `curl ${routeUrl('outcomes')} --data-binary '${record}'`),
  );
}

export function emptyService({ service }: PageData): HTMLElement {
  if (service?.capacity === 0)
    return card('The table of operations is off', h('p', {}, 'Set OPERATIONS_MAX above 0 to see the operations.'));
  return card(
    'No request has come yet',
    h(
      'p',
      {},
      'Point a gateway at this service, or send an operation yourself. To see this page with made-up traffic, run ',
      h('code', {}, 'npm run demo'),
      '.',
    ),
    h('pre', {}, `curl ${routeUrl('signature')} --data-binary 'query Me { user(id: 7) { name } }'`),
  );
}

export function tabs({ operations, deprecated, gone }: PageData, state: State): Child {
  const tab = (view: string, title: string, count: number): HTMLElement =>
    h(
      'a',
      { href: fresh({ view }), 'aria-current': state.view === view && 'page' },
      title,
      ' ',
      h('span', { class: 'count' }, wholeNumber(count)),
    );
  if (!deprecated && !gone) return false;
  return h(
    'nav',
    { class: 'tabs', 'aria-label': 'Views' },
    tab('', 'Operations', operations.length),
    deprecated && tab('deprecated', 'Deprecated in use', deprecated.length),
    gone && tab('gone', 'Gone', gone.length),
  );
}

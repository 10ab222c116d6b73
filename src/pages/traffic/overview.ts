// What stands above the list: the totals, the charts and the tabs.

import { assess } from '../../traffic/answers/evidence.js';
import type { DeprecatedMember } from '../../traffic/answers/field-usage.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import { CAUSES_OF_SIGNED } from '../../traffic/causes.js';
import { counted, percent, timeSpan, wholeNumber } from '../../util/format.js';
import { type Child, h, routeUrl } from '../shared/dom.js';
import { changed, type State } from './address.js';
import { timelineCards } from './charts.js';
import { bullets, causeLines, gapLines, incompleteLines } from './explanations.js';
import { evidenceOf } from './file-source.js';
import { card, dateTime, failureRate, figure, time } from './parts.js';

export function subtitleOf({ service, scope, source, evidence, since, until, algorithm }: PageData): string {
  const from = dateTime(new Date(evidence.from).toISOString());
  if (service) return `The traffic of ${scope === 'all' ? 'all replicas' : 'this replica'} since ${from}`;
  const names = source.map((name) => (name === '-' ? 'standard input' : name));
  const files = names.length > 3 ? `${names[0]} and ${names.length - 1} other logs` : names.join(', ');
  return `${files} · ${since ? `${dateTime(since)} to ${dateTime(until)}` : 'the log has no times'}${algorithm ? ` · algorithm ${algorithm}` : ''}`;
}

/** What every view must be read with. */
export function warnings({ evidence, baseline }: PageData): Child[] {
  const until = baseline?.until ? `, which ends ${dateTime(baseline.until)}` : '';
  return [
    incompleteLines(evidence.incomplete).map((line) => h('p', { class: 'hint' }, line)),
    baseline &&
      h(
        'p',
        { class: `baseline ${baseline.warnings.length > 0 ? 'hint' : 'muted'}` },
        [`Compared with ${baseline.name}${until}.`, ...baseline.warnings].join(' '),
      ),
  ];
}

/** Says over what the durations and failures were measured. */
export function windowNote({ service, outcomesSince, until }: PageData): string {
  if (!service) return 'in the whole log';
  if (!outcomesSince || !until) return 'none lately';
  return `last ${timeSpan(Math.max(1000, Date.parse(until) - Date.parse(outcomesSince)))}`;
}

export function overview(data: PageData, state: State): Child[] {
  const { timeline, service, operations } = data;
  const hasOutcomes = operations.some(({ timed, outcomes }) => timed !== null || outcomes !== null);
  // The totals are of all that is known, whatever window the verdicts have.
  const { unaccountedBy, invalid, invalidBy, gaps } = assess(evidenceOf(data));
  const causes = Object.entries({ ...unaccountedBy, ...invalidBy }).filter(
    ([cause]) => !CAUSES_OF_SIGNED.includes(cause),
  );
  const unsigned = causes.reduce((sum, [, count]) => sum + count, 0);
  const missing = [
    unsigned > 0 && `${counted(unsigned, 'request')} without a known signature`,
    gaps.length > 0 && `${counted(gaps.length, 'gap')} in the record`,
  ].filter(Boolean);
  const whose = state.client ? ', all clients' : '';
  return [
    figures(data, whose, unsigned, invalid),
    missing.length > 0 &&
      h(
        'details',
        { class: 'muted missing' },
        h('summary', {}, `About the ${missing.join(' and the ')}`),
        bullets([...causeLines(Object.fromEntries(causes)), ...gapLines(gaps)]),
      ),
    timeline && timelineCards(timeline, service !== undefined, whose),
    !hasOutcomes && operations.length > 0 && outcomesHint(data),
  ];
}

function figures(data: PageData, whose: string, unsigned: number, invalid: number): HTMLElement {
  const { total, totalMs, operations, other, service } = data;
  const listed = operations.length === service?.capacity ? ', which fill the table' : other.count > 0 ? ' listed' : '';
  return h(
    'dl',
    { class: 'figures' },
    figure('Requests', wholeNumber(total), counted(operations.length, 'operation') + listed + whose),
    figure(
      'Total time',
      time(totalMs),
      totalMs === null ? 'no durations' : `${unsigned > 0 ? 'of signed requests, ' : ''}${windowNote(data)}${whose}`,
    ),
    // The service does not know which of its invalid requests came in the latest minutes.
    service ? failureFigure(data, whose) : failureFigure(data, whose, invalid, unsigned - invalid),
    figure(
      'Without a known signature',
      unsigned > 0 ? percent(unsigned, unsigned + total) : '0%',
      unsigned > 0 ? counted(unsigned, 'request') + whose : 'every request got one',
    ),
  );
}

/** An invalid request has failed, whether or not the log gives its status. */
function failureFigure(data: PageData, whose: string, invalid = 0, unexamined = 0): HTMLElement {
  const sumOf = (key: 'failures' | 'outcomes'): number =>
    data.tally?.[key] ?? data.operations.reduce((sum, row) => sum + (row[key] ?? 0), 0);
  const [failures, outcomes] = [sumOf('failures') + invalid, sumOf('outcomes') + invalid];
  if (outcomes === 0 || (outcomes === invalid && data.total > 0))
    return figure('Failure rate', time(null), 'no statuses');
  const share = `${wholeNumber(failures)} of ${wholeNumber(outcomes)}`;
  const kinds = invalid > 0 ? `${share}, with ${wholeNumber(invalid)} invalid` : `${share} signed`;
  const extent =
    unexamined > 0 ? `leaving out ${wholeNumber(unexamined)} that could not be examined` : windowNote(data);
  return figure('Failure rate', failureRate({ failures, outcomes }), `${kinds}, ${extent}${whose}`);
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

export function emptyService({ service, scope, gaps, evidence }: PageData): HTMLElement {
  if (service?.capacity === 0)
    return card('The table of operations is off', h('p', {}, 'Set OPERATIONS_MAX above 0 to see the operations.'));
  // An empty Redis looks the same whether it is new or was emptied.
  const isCertain = scope !== 'all' && evidence.gaps.length + evidence.incomplete.length === 0;
  return card(
    isCertain ? 'No request has come to this replica yet' : 'No request is on record',
    scope === 'all' && h('p', {}, 'Redis has none. If it was emptied, the earlier requests are lost.'),
    bullets(gapLines(gaps)),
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

export function tabs({ operations, other, deprecated, gone, service, baseline }: PageData, state: State): Child {
  const tab = (view: string, title: string, count: string): HTMLElement =>
    h(
      'a',
      { href: changed({ view, limit: '' }), 'aria-current': state.view === view && 'page' },
      title,
      ' ',
      h('span', { class: 'count' }, count),
    );
  // An operation without a row may be new or slower too.
  const countOf = (rows: unknown[]): string => wholeNumber(rows.length) + (other.count > 0 ? ' listed' : '');
  const [added, slower] = ['new', 'slower'].map((change) => operations.filter((row) => row.change === change));
  if (!service && !deprecated && !baseline) return false;
  return h(
    'nav',
    { class: 'tabs', 'aria-label': 'Views' },
    tab('', 'Operations', countOf(operations)),
    (service || baseline) && tab('new', baseline?.isPartial ? 'Possibly new' : 'New', countOf(added)),
    // With nothing to compare, a count of 0 would claim that nothing is slower.
    operations.some((row) => row.medianMs !== null && row.medianMsBefore !== undefined) &&
      tab('slower', 'Slower', countOf(slower)),
    gone && tab('gone', 'Gone', wholeNumber(gone.length)),
    deprecated && tab('deprecated', 'Deprecated in use', usedRange(deprecated)),
  );
}

/** From those that are certainly in use to all that possibly are. */
function usedRange(members: DeprecatedMember[]): string {
  const certain = members.filter(({ verdict }) => verdict === 'used').length;
  return [...new Set([certain, members.length])].map(wholeNumber).join(' to ');
}

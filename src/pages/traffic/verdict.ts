// The answer to a search for a schema coordinate: may it be removed?

import type { Assessment } from '../../traffic/answers/evidence.js';
import type { Answer, PageData } from '../../traffic/answers/page-data.js';
import { clientLabel } from '../../traffic/answers/senders.js';
import { SHORTFALLS } from '../../traffic/causes.js';
import { DAY_MS } from '../../traffic/summary/tally.js';
import { counted, timeSpan, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { bullets, causeLines, gapLines, incompleteLines, lengthOf } from './explanations.js';
import { dateTime, deprecatedMembersOf } from './parts.js';

const MAX_CLIENTS = 8;
/** Green invites removal, so it takes this much evidence. The verdict itself does not depend on these. */
const GREEN_FROM = { ms: 7 * DAY_MS, requests: 1000 };

/** What can only be meant as a coordinate. A bare word may be a type, but also part of an operation's name. */
export const MEMBER_COORDINATE = /^(?:@\w*|\w+\.\w*)(?:\(.*)?$/;

function box(kind: string, coordinate: string, headline: string, ...lines: Child[]): HTMLElement {
  return h(
    'section',
    { class: `verdict ${kind}` },
    h('h2', {}, !MEMBER_COORDINATE.test(coordinate) && 'The type ', h('code', {}, coordinate), ` ${headline}`),
    lines.map((line) => (typeof line === 'string' ? h('p', {}, line) : line)),
  );
}

export function noVerdict(coordinate: string, { deprecated, service }: PageData): HTMLElement {
  if (deprecated)
    return box(
      'unknown',
      coordinate,
      'is not in the schema',
      'So nothing can be said about its use. Check its spelling and letter case, as in Type.field, Type.field(argument:) or Enum.VALUE.',
    );
  return box(
    'unknown',
    coordinate,
    'cannot be looked up without a schema',
    service ? 'Start the service with SCHEMA_PATH.' : 'Make this report with --schema.',
  );
}

export function verdictBox(coordinate: string, answer: Answer, data: PageData): HTMLElement {
  const { verdict, users, clients, otherClients, window, requests, shortfalls } = answer;
  const isThin = verdict === 'unused' && !(lengthOf(window) >= GREEN_FROM.ms && requests >= GREEN_FROM.requests);
  const headlines = {
    used: 'is in use',
    'possibly-used': 'is possibly in use',
    unknown: 'was not seen, but may be in use',
    unused: `was not used in ${extentOf(answer)}`,
  };
  const sent = users.reduce((sum, { count }) => sum + count, 0);
  const possibly = users.filter((use) => use.verdict !== 'used').length;
  const how = [
    users.length > possibly && `selected by ${counted(users.length - possibly, 'operation')}`,
    possibly > 0 && `possibly reached by ${counted(possibly, 'operation')}`,
  ];
  const isNarrowed = window.days !== undefined || answer.ignoredClients !== undefined;
  const named = clients.slice(0, MAX_CLIENTS).map((client) => `${clientLabel(client)} (${wholeNumber(client.count)})`);
  if (clients.length > MAX_CLIENTS || otherClients) named.push('others');
  const deprecation = deprecatedMembersOf(data).find((member) => member.coordinate === coordinate);
  return box(
    isThin ? 'thin' : verdict,
    coordinate,
    headlines[verdict],
    isThin && 'That is thin evidence: a client that comes rarely, such as once a week, may not be in it.',
    verdict === 'unknown' && shortfalls.map((shortfall) => SHORTFALLS[shortfall]).join(' '),
    users.length > 0 &&
      `It is ${how.filter(Boolean).join(' and ')}, with ${counted(sent, 'request')}${isNarrowed ? ' of any time and client' : ''}.`,
    users.length > 0 &&
      (named.length > 0 ? `Clients: ${named.join(', ')}.` : 'The requests that count named no client.'),
    deprecation && `It is deprecated: ${deprecation.reason}`,
    evidence(answer, data),
  );
}

function extentOf({ requests, window }: Assessment): string {
  return counted(requests, 'request') + (lengthOf(window) >= 0 ? ` over ${timeSpan(lengthOf(window))}` : '');
}

/** Says what the verdicts rest on, and what could not be seen. */
export function evidence(assessment: Assessment, { service, scope }: PageData): HTMLElement {
  const { window, coverage, gaps, unaccounted, unaccountedBy, ignoredClients, incomplete } = assessment;
  const whose = !service ? 'this log' : scope === 'all' ? 'all replicas' : 'this replica only';
  const sentences = [
    `This rests on ${extentOf(assessment)}${window.from ? `, since ${dateTime(window.from)}` : ''}, from ${whose}.`,
    coverage < 1 && `${Math.floor(coverage * 1000) / 10}% of that time was observed.`,
    ignoredClients && `Uses by ${ignoredClients.join(', ')} are left out.`,
    unaccounted > 0 ? `${counted(unaccounted, 'request')} could not be examined.` : 'Every request could be examined.',
  ];
  return h(
    'div',
    { class: 'evidence' },
    h('p', {}, sentences.filter(Boolean).join(' ')),
    bullets([...causeLines(unaccountedBy), ...gapLines(gaps), ...incompleteLines(incomplete)]),
  );
}

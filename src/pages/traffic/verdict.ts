// The answer to a search for a schema coordinate: may it be removed?

import type { PageData } from '../../traffic/answers/page-data.js';
import { clientLabel } from '../../traffic/answers/senders.js';
import { counted, countsByCause, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import type { State } from './address.js';
import { dateTime, span } from './parts.js';
import type { Usage } from './source.js';

const MAX_CLIENTS = 8;
const HEADLINES = {
  used: 'is in use',
  'possibly-used': 'is possibly in use',
  unknown: 'may be in use: the evidence is incomplete',
  unused: 'has not been used',
};

/** What can only be meant as a coordinate. A bare word may be a type, but also part of an operation's name. */
export const MEMBER_COORDINATE = /^(?:@\w*|\w+\.\w*)(?:\(.*)?$/;
export const TYPE_NAME = /^[A-Z]\w*$/;

function box(kind: string, coordinate: string, headline: string, ...lines: Child[]): HTMLElement {
  return h(
    'section',
    { class: `verdict ${kind}` },
    h('h2', {}, h('code', {}, coordinate), ` ${headline}`),
    lines.map((line) => line && h('p', {}, line)),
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

export function verdictBox(coordinate: string, usage: Usage, data: PageData, state: State): HTMLElement {
  const { verdict, users, clients, hasNamesake } = usage;
  const requests = data.operations.reduce((sum, { signature, count }) => sum + (users.has(signature) ? count : 0), 0);
  const possibly = [...users.values()].filter((use) => use.verdict !== 'used').length;
  const deprecation = [...(data.deprecated ?? []), ...(data.deprecatedNotSeen ?? [])].find(
    (member) => member.coordinate === coordinate,
  );
  const named = clients.slice(0, MAX_CLIENTS).map((client) => `${clientLabel(client)} (${wholeNumber(client.count)})`);
  const how = [
    users.size > possibly && `selected by ${counted(users.size - possibly, 'operation')}`,
    possibly > 0 && `possibly reached by ${counted(possibly, 'operation')}`,
  ];
  return box(
    verdict,
    coordinate,
    HEADLINES[verdict],
    users.size > 0 && `It is ${how.filter(Boolean).join(' and ')}, with ${counted(requests, 'request')}.`,
    users.size > 0 &&
      (named.length > 0
        ? `Clients: ${named.join(', ')}${clients.length > MAX_CLIENTS ? ' and others' : ''}.`
        : 'None of these requests named its client.'),
    deprecation && `It is deprecated: ${deprecation.reason}`,
    hasNamesake && 'Some operations select something of that name in a part that the schema lacks.',
    evidence(data, state),
  );
}

/** Says what the verdicts rest on. */
export function evidence(
  { since, until, service, unaccounted, unaccountedBy, incomplete }: PageData,
  { scope }: State,
): string {
  const whose = !service
    ? 'the requests in this log'
    : scope === 'all'
      ? 'the requests of all replicas'
      : "only this replica's requests";
  const period = since && until ? `, over ${span(Date.parse(until) - Date.parse(since))} since ${dateTime(since)}` : '';
  const gaps = [
    unaccounted > 0 &&
      `The fields of ${counted(unaccounted, 'request')} are not known (${countsByCause(unaccountedBy)}).`,
    incomplete && `An unknown number of requests is missing (${incomplete.join(', ')}).`,
  ];
  return `This covers ${whose}${period}. ${gaps.filter(Boolean).join(' ') || 'Every request is accounted for.'}`;
}

// The tabs beside the list of operations: deprecated members, and operations that are gone.

import { deprecatedHeadline } from '../../traffic/answers/deprecated-text.js';
import type { DeprecatedMember, DeprecatedUse } from '../../traffic/answers/field-usage.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import { counted, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { changed, fresh, link } from './address.js';
import { compareLink, namesakesOf } from './comparison.js';
import { badge, card, nameOf, short, simpleTable } from './parts.js';
import { evidence } from './verdict.js';

const OPERATIONS_PER_MEMBER = 3;
const CLIENTS_PER_MEMBER = 4;
const MAX_GONE = 500;

export function member({ coordinate, reason, verdict }: DeprecatedMember): Child[] {
  return [
    link(fresh({ search: coordinate }), h('code', {}, coordinate)),
    verdict !== 'used' && badge(verdict, verdict.replace('-', ' ')),
    h('div', { class: 'reason' }, reason),
  ];
}

export function usedFirst(a: DeprecatedMember, b: DeprecatedMember): number {
  return Number(b.verdict === 'used') - Number(a.verdict === 'used');
}

function users({ coordinate, operations, operationCount, clients }: DeprecatedUse): HTMLElement {
  const links = operations
    .slice(0, OPERATIONS_PER_MEMBER)
    .map((operation) => link(changed({ signature: short(operation.signature) }), nameOf(operation)));
  if (operationCount > links.length)
    links.push(link(fresh({ search: coordinate }), `${wholeNumber(operationCount - links.length)} more`));
  const names = [...new Set(clients.map(({ name }) => name))];
  const from =
    names.length > 0 &&
    ` from ${names.slice(0, CLIENTS_PER_MEMBER).join(', ')}${names.length > CLIENTS_PER_MEMBER ? ' and others' : ''}`;
  return h(
    'div',
    { class: 'users' },
    'In ',
    links.map((one, index) => [index > 0 && ', ', one]),
    from,
  );
}

export function deprecatedList(data: PageData): Child[] {
  const { deprecated = [], deprecatedNotSeen = [] } = data;
  const rows = deprecated.toSorted(usedFirst).map((use) => [[member(use), users(use)], wholeNumber(use.count)]);
  const notSeen = h(
    'summary',
    {},
    `${counted(deprecatedNotSeen.length, 'deprecated member')} that no known operation uses`,
  );
  return [
    card(
      deprecatedHeadline(deprecated, deprecatedNotSeen),
      evidence(data, data),
      rows.length > 0 && simpleTable(['Member', 'Requests'], rows),
    ),
    deprecatedNotSeen.length > 0 &&
      h(
        'details',
        { class: 'card padded' },
        notSeen,
        h(
          'ul',
          { class: 'members' },
          deprecatedNotSeen.map((one) => h('li', {}, member(one))),
        ),
      ),
  ];
}

export function goneList(data: PageData): HTMLElement {
  const { gone = [] } = data;
  const rows = gone.slice(0, MAX_GONE).map((row) => {
    const successor = namesakesOf(row, data.operations).find(({ change }) => change === 'new');
    return [
      [nameOf(row), h('div', { class: 'about' }, h('code', {}, short(row.signature)), ' ', row.summary)],
      wholeNumber(row.count),
      successor && compareLink(row, successor, 'See the edit'),
    ];
  });
  return card(
    `${counted(gone.length, 'operation')} of the earlier report that this log lacks`,
    rows.length > 0 && simpleTable(['Operation', 'Requests then', 'Successor'], rows),
    gone.length > rows.length && h('p', { class: 'muted' }, `The first ${rows.length} are shown.`),
  );
}

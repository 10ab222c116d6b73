// Chooses what to show for an address.

import type { PageData } from '../../traffic/answers/page-data.js';
import type { ReportRow } from '../../traffic/answers/report.js';
import { type Child, h } from '../shared/dom.js';
import { changed, fresh, link, type State } from './address.js';
import { operationList } from './list.js';
import { backLink, comparisonView, operationView } from './operation.js';
import { deprecatedList, goneList } from './other-lists.js';
import { emptyService, overview, tabs } from './overview.js';
import { card, nameOf } from './parts.js';
import type { Source } from './source.js';
import { MEMBER_COORDINATE, noVerdict, TYPE_NAME, verdictBox } from './verdict.js';

/** The sections above and below the list's filters. The filters stay in the page, so that typing is not disturbed. */
export interface View {
  readonly title?: string;
  readonly above: Child[];
  readonly hasFilters?: boolean;
  readonly below?: Child[];
}

export async function viewOf(data: PageData, state: State, source: Source): Promise<View> {
  const prefixes = (state.signature || state.compare).toLowerCase().split(',').filter(Boolean).slice(0, 2);
  const found = prefixes.map((prefix) =>
    data.operations.filter(({ signature }) => signature.startsWith(prefix.trim())),
  );
  const unclear = found.findIndex((rows) => rows.length !== 1);
  if (unclear >= 0) return { above: [backLink(), notFound(prefixes[unclear], found[unclear], data, state)] };
  const rows = found.flat();
  const details = () => Promise.all(rows.map(({ signature }) => source.detail(signature, state.scope)));
  if (rows.length === 2) return { title: 'Comparison', above: comparisonView(rows, await details()) };
  if (rows.length === 1 && state.signature)
    return { title: nameOf(rows[0]), above: operationView(rows[0], (await details())[0], data, state) };

  const isEmpty = data.total + data.unaccounted + data.invalid === 0;
  if (data.service && (data.service.capacity === 0 || (isEmpty && !state.search)))
    return { above: [emptyService(data)] };
  const above = rows.length === 1 ? [choosing(rows[0])] : [overview(data, state), tabs(data, state)];
  if (state.view === 'deprecated' && data.deprecated)
    return { title: 'Deprecated', above, below: deprecatedList(data, state) };
  if (state.view === 'gone' && data.gone) return { title: 'Gone', above, below: [goneList(data)] };
  return { above, hasFilters: true, below: await searched(data, state, source) };
}

async function searched(data: PageData, state: State, source: Source): Promise<Child[]> {
  const search = state.search.trim();
  if (search === '') return [operationList(data, state, undefined)];
  const isMember = MEMBER_COORDINATE.test(search);
  const usage =
    data.deprecated && (isMember || TYPE_NAME.test(search)) ? await source.usage(search, state.scope) : undefined;
  if (isMember && !usage) return [noVerdict(search, data)];
  const verdict = usage && verdictBox(search, usage, data, state);
  if (isMember && usage) return [verdict, usage.users.size > 0 && operationList(data, state, usage.users)];
  // A type's name may be part of an operation's name too, so both kinds of match are listed.
  return [
    verdict,
    operationList(
      data,
      state,
      new Set([...(usage?.users.keys() ?? []), ...(await source.search(search, state.scope))]),
    ),
  ];
}

function choosing(row: ReportRow): HTMLElement {
  return h(
    'p',
    { class: 'hint' },
    `Choose an operation to compare with ${nameOf(row)} (${row.signature.slice(0, 8)}). `,
    link(fresh(), 'Cancel'),
  );
}

function notFound(prefix: string, rows: ReportRow[], { service }: PageData, { scope }: State): HTMLElement {
  const digits = h('code', { class: 'signature' }, prefix.slice(0, 64));
  if (rows.length > 1)
    return card(
      'Several operations match',
      h('p', {}, `${rows.length} signatures start with `, digits, '. ', link(fresh({ search: prefix }), 'List them')),
    );
  const elsewhere =
    service?.hasSharedTable && scope !== 'all'
      ? link(changed({ scope: 'all' }), 'Look on all replicas')
      : 'It may be too rare to have been kept.';
  return card('That operation is not here', h('p', {}, 'No listed signature starts with ', digits, '. ', elsewhere));
}

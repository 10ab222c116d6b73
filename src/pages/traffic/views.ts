// Chooses what to show for an address.

import type { PageData } from '../../traffic/answers/page-data.js';
import { type Child, h } from '../shared/dom.js';
import { changed, fresh, link, prefixesOf, type State } from './address.js';
import { comparisonView, isListed, type Known, titleOf } from './comparison.js';
import { operationList } from './list.js';
import { operationView } from './operation.js';
import { deprecatedList, goneList } from './other-lists.js';
import { emptyService, overview, tabs } from './overview.js';
import { backLink, card, nameOf } from './parts.js';
import { questionControls } from './question.js';
import { MEMBER_COORDINATE, noVerdict, verdictBox } from './verdict.js';

/** The sections above and below the list's filters. The filters stay in the page, so that typing is not disturbed. */
export interface View {
  readonly title?: string;
  readonly above: Child[];
  readonly hasFilters?: boolean;
  readonly below?: Child[];
}

export function viewOf(data: PageData, state: State): View {
  const prefixes = prefixesOf(state);
  const known: Known[] = state.signature ? data.operations : [...data.operations, ...(data.gone ?? [])];
  const found = prefixes.map((prefix) => known.filter(({ signature }) => signature.startsWith(prefix)));
  const unclear = found.findIndex((rows) => rows.length !== 1);
  if (unclear >= 0) return { above: [backLink(), notFound(prefixes[unclear], found[unclear].length, data, state)] };
  const rows = found.flat();
  if (rows.length === 2) return { title: 'Comparison', above: comparisonView(rows, data) };
  const [row] = rows;
  if (row && state.signature && isListed(row)) return { title: nameOf(row), above: operationView(row, data) };
  if (row) return { above: [choosing(row)], hasFilters: true, below: searched(data, { ...state, view: '' }) };

  const isEmpty = data.total === 0 && data.evidence.counts.length === 0;
  if (data.service && (data.service.capacity === 0 || (isEmpty && !state.search)))
    return { above: [emptyService(data)] };
  const above = [overview(data, state), tabs(data, state)];
  if (state.view === 'deprecated' && data.deprecated)
    return { title: 'Deprecated', above, below: [questionControls(data, state), deprecatedList(data)] };
  if (state.view === 'gone' && data.gone) return { title: 'Gone', above, below: [goneList(data)] };
  return { above, hasFilters: true, below: searched(data, state) };
}

function searched(data: PageData, state: State): Child[] {
  const search = state.search.trim();
  const { answer, operations } = data;
  if (search === '') return [operationList(data, state, undefined)];
  const isMember = MEMBER_COORDINATE.test(search);
  if (isMember && !answer) return [noVerdict(search, data)];
  // A type's name may be part of an operation's name too, so both kinds of match are listed.
  const matches = new Map<string | undefined, string | undefined>([
    ...(isMember ? [] : (data.matches ?? [])).map((signature) => [signature, undefined] as const),
    ...(answer?.users ?? []).map(({ signature, via }) => [signature, via] as const),
  ]);
  const verdict = answer && [questionControls(data, state), verdictBox(search, answer, data)];
  const list = (!answer || matches.size > 0) && operationList(data, state, matches);
  // Above an operation of the same name, the verdict on a type would be read as one on that operation.
  const isName = operations.some(({ names }) => names.some((name) => name.includes(search)));
  return isName ? [list, verdict] : [verdict, list];
}

function choosing(row: Known): HTMLElement {
  const cancel = link(changed({ compare: '' }), 'Cancel');
  return h('p', { class: 'hint' }, `Choose an operation to compare with ${titleOf(row)}. `, cancel);
}

function notFound(prefix: string, count: number, data: PageData, state: State): HTMLElement {
  const digits = h('code', { class: 'signature' }, prefix.slice(0, 64));
  if (count > 1)
    return card(
      'Several operations match',
      h('p', {}, `${count} signatures start with `, digits, '. ', link(fresh({ search: prefix }), 'List them')),
    );
  const reasons: Child[] = [
    data.service?.hasSharedTable && state.scope === 'replica' && link(changed({ scope: '' }), 'Look on all replicas'),
    (data.evidence.incomplete.length > 0 || data.evidence.gaps.length > 0) &&
      'It may be among the requests that are missing here.',
    data.other.count > 0 && 'It may be among the operations that are not listed.',
  ];
  return card(
    'That operation is not here',
    h('p', {}, 'No listed signature starts with ', digits, '. ', reasons.find(Boolean)),
  );
}

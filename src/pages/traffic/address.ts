// The page's whole state is in its address, so that a reload, the Back button and a link from an alert all work.

import { type Child, h } from '../shared/dom.js';

/** Whose requests count, and for what time. These carry over to every view. */
const LASTING_KEYS = ['scope', 'days', 'ignoreClient', 'maxUnaccounted'] as const;
const KEYS = [...LASTING_KEYS, 'view', 'signature', 'compare', 'search', 'client', 'type', 'sort', 'limit'] as const;

/**
 * An empty value is left out of the address. `compare` has one signature while the second is being chosen.
 * `ignoreClient` has a line for each name, and is repeated in the address.
 */
export type State = Record<(typeof KEYS)[number], string>;

export const linesOf = (value = ''): string[] => value.split('\n').filter(Boolean);

export function currentState(): State {
  const parameters = new URLSearchParams(location.search);
  const read = (key: string): string =>
    key === 'ignoreClient' ? parameters.getAll(key).join('\n') : (parameters.get(key) ?? '');
  // All replicas are the default.
  if (parameters.get('scope') !== 'replica') parameters.delete('scope');
  return Object.fromEntries(KEYS.map((key) => [key, read(key)])) as State;
}

function addressOf(state: Partial<State>): string {
  return `?${new URLSearchParams(KEYS.flatMap((key) => linesOf(state[key]).map((value) => [key, value])))}`;
}

/** The starts of the signatures that the view is about. */
export function prefixesOf({ signature, compare }: State): string[] {
  return ((signature || compare).toLowerCase().match(/[^,\s][^,\n]*/g) ?? []).slice(0, 2).map((one) => one.trim());
}

/** The part of the state that decides a view's data, as the parameters of `/traffic/data`. */
export function queryOf(state: State): string {
  const { scope, days, ignoreClient, maxUnaccounted, signature, search } = state;
  return addressOf({
    scope,
    days,
    ignoreClient,
    maxUnaccounted,
    signature: prefixesOf(state).join('\n'),
    search: signature ? '' : search.trim(),
  });
}

/** The current address with some changes. */
export function changed(changes: Partial<State>): string {
  return addressOf({ ...currentState(), ...changes });
}

/** The address of another list, without the filters of this one. */
export function fresh(changes: Partial<State> = {}): string {
  const state = currentState();
  return addressOf({ ...Object.fromEntries(LASTING_KEYS.map((key) => [key, state[key]])), ...changes });
}

export function link(href: string, ...children: Child[]): HTMLElement {
  return h('a', { href }, children);
}

// The page's whole state is in its address, so that a reload, the Back button and a link from an alert all work.

import { type Child, h } from '../shared/dom.js';

const KEYS = ['scope', 'view', 'signature', 'compare', 'search', 'client', 'type', 'sort', 'limit'] as const;

/** An empty value is left out of the address. `compare` has one signature while the second is being chosen. */
export type State = Record<(typeof KEYS)[number], string>;

export function currentState(): State {
  const parameters = new URLSearchParams(location.search);
  return Object.fromEntries(KEYS.map((key) => [key, parameters.get(key) ?? ''])) as State;
}

function addressOf(state: Partial<State>): string {
  return `?${new URLSearchParams(KEYS.flatMap((key) => (state[key] ? [[key, state[key]]] : [])))}`;
}

/** The current address with some changes. */
export function changed(changes: Partial<State>): string {
  return addressOf({ ...currentState(), ...changes });
}

/** The address of another view. Only the scope carries over. */
export function fresh(state: Partial<State> = {}): string {
  return addressOf({ scope: currentState().scope, ...state });
}

export function link(href: string, ...children: Child[]): HTMLElement {
  return h('a', { href }, children);
}

// The controls that say what evidence a verdict needs.

import type { PageData } from '../../traffic/answers/page-data.js';
import { h } from '../shared/dom.js';
import { changed, linesOf, link, type State } from './address.js';
import { clientNamesOf } from './parts.js';

const DAYS = ['1', '7', '14', '28', '90'];
const ALLOWANCES = ['0.01%', '0.1%', '1%'];

export function questionControls(data: PageData, state: State): HTMLElement {
  const select = (title: string, name: keyof State, options: string[][]): HTMLElement => {
    const items = options.map(([value, text]) => h('option', { value, selected: value === state[name] && '' }, text));
    return h('label', {}, `${title} `, h('select', { name }, items));
  };
  const including = (values: string[], chosen: string): string[] => [...new Set([...values, chosen])].filter(Boolean);
  const ignored = linesOf(state.ignoreClient);
  const without = (name: string): string => ignored.filter((other) => other !== name).join('\n');
  return h(
    'section',
    { class: 'controls', 'aria-label': 'Evidence' },
    select('Window', 'days', [
      ['', 'all that is known'],
      ...including(DAYS, state.days).map((days) => [days, days === '1' ? 'last day' : `last ${days} days`]),
    ]),
    select('Allow unexamined', 'maxUnaccounted', [
      ['', 'none'],
      ...including(ALLOWANCES, state.maxUnaccounted).map((allowance) => [allowance, allowance]),
    ]),
    select('Ignore', 'ignoreClient', [
      [state.ignoreClient, ignored.length > 0 ? 'another client…' : 'no client'],
      ...clientNamesOf(data).flatMap((name) => (ignored.includes(name) ? [] : [[[...ignored, name].join('\n'), name]])),
    ]),
    ignored.map((name) => link(changed({ ignoreClient: without(name) }), `Count ${name} again`)),
  );
}

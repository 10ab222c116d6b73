import { counted, deprecatedHeadline, usersOf } from '../../util/format.js';
import { create, find } from '../shared/dom.js';
import type { Snapshot } from './api.js';

export function showDeprecated({ deprecated, deprecatedNotSeen = [], unaccounted, total }: Snapshot): void {
  const card = find<HTMLDetailsElement>('#deprecated');
  if (!deprecated || total === 0) return;
  if (card.hidden) card.open = deprecated.length > 0 && deprecated.length <= 5;
  card.hidden = false;
  const lines = deprecated.map((use) => {
    const line = create('li');
    line.append(
      create('code', use.coordinate),
      create('span', counted(use.count, 'request'), 'number'),
      create('span', usersOf(use, 5), 'about'),
      create('span', use.reason, 'about'),
    );
    return line;
  });
  find('h2', card).textContent = deprecatedHeadline(deprecated, deprecatedNotSeen);
  find('ol', card).replaceChildren(...lines);
  find('.rest', card).textContent =
    unaccounted > 0
      ? `The fields of ${counted(unaccounted, 'request')} are unknown.`
      : 'The fields of every request are known.';
}

import { counted, percent, wholeNumber } from '../../util/format.js';
import { create, find } from '../shared/dom.js';
import type { Snapshot } from './api.js';
import { chart, ratesOf } from './chart.js';

/** The three cards above the list. */
export function showFigures(snapshot: Snapshot): void {
  const rates = ratesOf(snapshot.recent, snapshot);
  const rate = rates.at(-1) ?? 0;
  const codes = Object.entries(snapshot.unsigned).sort((a, b) => b[1] - a[1]);
  const unsigned = codes.reduce((sum, [, count]) => sum + count, 0);
  const all = unsigned + snapshot.total;
  const lines = codes.map(([code, count]) => {
    const line = create('li');
    line.append(create('span', code), create('span', `${percent(count, all)} · ${wholeNumber(count)}`, 'number'));
    return line;
  });
  find('#figures').hidden = all === 0;
  find('#since').textContent =
    `, since ${new Date(snapshot.since).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}`;
  find('#total').textContent = wholeNumber(snapshot.total);
  find('#size').textContent = `${counted(snapshot.size, 'operation')} in a table for ${wholeNumber(snapshot.capacity)}`;
  find('#rate').textContent = rate < 10 ? rate.toFixed(1) : wholeNumber(rate);
  find('#chart').replaceChildren(chart(rates));
  find('#unsigned').textContent = percent(unsigned, all);
  find('#codes').replaceChildren(...(lines.length > 0 ? lines : [create('li', 'Every request got a signature.')]));
}

import { differenceRows } from '../shared/difference.js';
import { create, find } from '../shared/dom.js';
import { getText } from './api.js';
import type { Row } from './row.js';

/** The rows that are ticked, and the view of how two of them differ. */
export class Comparison {
  private ticked: Row[] = [];

  constructor() {
    find('#clear').addEventListener('click', () => this.keep([]));
  }

  has(row: Row): boolean {
    return this.ticked.includes(row);
  }

  toggle(row: Row): void {
    this.keep(this.has(row) ? this.ticked.filter((other) => other !== row) : [...this.ticked.slice(-1), row]);
  }

  private async keep(rows: Row[]): Promise<void> {
    for (const row of this.ticked) row.checkbox.checked = rows.includes(row);
    this.ticked = rows;
    find('#difference').hidden = true;
    if (rows.length < 2) return;
    const lines = await Promise.all(rows.map(({ signature }) => getText(signature))).then(
      ([a, b]) => differenceRows(a.normalized, b.normalized),
      (error: Error) => [create('div', error.message, 'omitted')],
    );
    if (this.ticked !== rows) return;
    find('#only-a').textContent = `− Only in ${rows[0].title}`;
    find('#only-b').textContent = `+ Only in ${rows[1].title}`;
    find('#rows').replaceChildren(...lines);
    find('#difference').hidden = false;
    find('#difference').scrollIntoView({ block: 'nearest' });
  }
}

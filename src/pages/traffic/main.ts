import { counted, percent } from '../../util/format.js';
import { find, routeUrl } from '../shared/dom.js';
import { getSnapshot, type Snapshot } from './api.js';
import { Comparison } from './comparison.js';
import { showDeprecated } from './deprecated.js';
import { showFigures } from './figures.js';
import { Row } from './row.js';

const REFRESH_MS = 1000;
const PAGE_SIZE = 50;

const search = find<HTMLInputElement>('#search');
const sort = find<HTMLSelectElement>('#sort');
const list = find('#operations');
const comparison = new Comparison();
const rows = new Map<string, Row>();
let limit = PAGE_SIZE;
let latestRequest = 0;
let openedAt: number | undefined;

function showNotice(text: string): void {
  find('#notice').hidden = text === '';
  if (find('#notice').textContent !== text) find('#notice').textContent = text;
}

function showRows(snapshot: Snapshot): void {
  const { operations } = snapshot;
  const busiest = Math.max(...operations.map(({ count }) => count));
  const focused = document.activeElement;
  openedAt ??= snapshot.now;
  for (const [index, entry] of operations.entries()) {
    const row = rows.get(entry.signature) ?? new Row(entry.signature, (ticked) => comparison.toggle(ticked));
    rows.set(entry.signature, row);
    row.update(entry, snapshot, busiest, openedAt);
    if (list.children[index] !== row.element) list.insertBefore(row.element, list.children[index] ?? null);
  }
  while (list.children.length > operations.length) list.lastElementChild?.remove();
  for (const row of rows.values()) if (!row.element.isConnected && !comparison.has(row)) rows.delete(row.signature);
  // Moving a row takes the focus from it.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

function describeRest({ operations, other, total }: Snapshot): string {
  if (operations.length === 0) return 'No operation matches.';
  return other > 0 ? `All others: ${counted(other, 'request')}, ${percent(other, total)}.` : 'That is all of them.';
}

function show(snapshot: Snapshot): void {
  const isOn = snapshot.capacity > 0;
  showNotice(isOn ? '' : 'The table is off. Set OPERATIONS_MAX above 0 to see the operations.');
  showFigures(snapshot);
  showDeprecated(snapshot);
  find('#empty').hidden = !isOn || snapshot.total > 0;
  find('#list').hidden = !isOn || snapshot.total === 0;
  showRows(snapshot);
  find('#rest').textContent = describeRest(snapshot);
  find('#more').hidden = snapshot.operations.length < limit;
}

/** A slow earlier reply is never shown. */
async function refresh(): Promise<void> {
  const request = ++latestRequest;
  try {
    const snapshot = await getSnapshot({ limit: String(limit), sort: sort.value, search: search.value });
    if (request === latestRequest) show(snapshot);
  } catch (error) {
    showNotice((error as Error).message);
  }
}

find('#empty pre').textContent = `curl ${routeUrl('signature')} --data-binary 'query Me { user(id: 7) { name } }'`;
search.addEventListener('input', refresh);
sort.addEventListener('change', refresh);
find('#more').addEventListener('click', () => {
  limit += PAGE_SIZE;
  refresh();
});

for (;;) {
  if (latestRequest === 0 || (find<HTMLInputElement>('#live').checked && !document.hidden)) await refresh();
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}

// The traffic page. It shows the service's report, or the one that `digest --html` put inside it.

import type { PageData } from '../../traffic/answers/page-data.js';
import { type Child, copyText, find, nodesOf } from '../shared/dom.js';
import { changed, currentState, type State } from './address.js';
import { fileSource } from './file-source.js';
import { SORTS, sortOf } from './list.js';
import { subtitleOf } from './overview.js';
import { serviceSource } from './service-source.js';
import { viewOf } from './views.js';

/** A large table is fetched less often, so that an open page costs the service about 1% of a core. */
const MIN_REFRESH_MS = 2000;
const REFRESH_MS_PER_OPERATION = 2;
const TYPING_PAUSE_MS = 150;
const MAX_CLIENT_OPTIONS = 200;

const embedded = document.querySelector('#report')?.textContent;
const source = embedded ? fileSource(JSON.parse(embedded)) : serviceSource;
const search = find<HTMLInputElement>('#search');
const SELECTS = ['client', 'type', 'sort', 'scope'] as const;
const selectOf = (key: (typeof SELECTS)[number]): HTMLSelectElement => find<HTMLSelectElement>(`#${key}`);

let loaded: { scope: string; data: PageData } | undefined;
let latestRender = 0;
let typingTimer: ReturnType<typeof setTimeout> | undefined;

/** A slow earlier call never shows its result. */
async function render(reload = false): Promise<void> {
  const call = ++latestRender;
  const state = currentState();
  try {
    const data = !reload && loaded?.scope === state.scope ? loaded.data : await source.load(state.scope);
    loaded = { scope: state.scope, data };
    // A link from an alert does not know which replica it reaches, so an operation is looked for on all of them.
    const isHere = data.operations.some(({ signature }) => signature.startsWith(state.signature.toLowerCase()));
    if (call === latestRender && state.signature && !isHere && data.service?.hasSharedTable && state.scope !== 'all') {
      return go(changed({ scope: 'all' }), true);
    }
    const { title, above, hasFilters, below = [] } = await viewOf(data, state, source);
    if (call !== latestRender) return;
    document.title = `${title ?? 'Traffic'} · graphql-signature`;
    setText('#subtitle', subtitleOf(data, state));
    setText('#notice', data.incomplete ? `These figures are incomplete: ${data.incomplete.join(', ')}.` : '');
    showControls(data, state, hasFilters === true);
    patch(find('#above'), above);
    patch(find('#below'), below);
  } catch (error) {
    if (call === latestRender) setText('#notice', (error as Error).message);
  }
}

function setText(selector: string, text: string): void {
  const element = find(selector);
  element.hidden = text === '';
  if (element.textContent !== text) element.textContent = text;
}

function showControls(data: PageData, state: State, hasFilters: boolean): void {
  find('#service').hidden = !data.service;
  find('#scope-label').hidden = !data.service?.hasSharedTable;
  find('#filters').hidden = !hasFilters;
  const counts = new Map<string, number>();
  for (const { clients } of data.operations)
    for (const { name, count } of clients) counts.set(name, (counts.get(name) ?? 0) + count);
  const busiest = [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_CLIENT_OPTIONS)
    .map(([name]) => name);
  const names = [...new Set([...busiest, state.client])].filter(Boolean).sort();
  patch(selectOf('client'), [new Option('all', ''), names.map((name) => new Option(name, name))]);
  for (const key of SELECTS) selectOf(key).value = key === 'sort' ? sortOf(data, state) : state[key];
  if (typingTimer === undefined && search.value !== state.search) search.value = state.search;
}

/** Replaces only the sections that changed, and keeps the focus and the open parts of those that did. */
function patch(container: HTMLElement, children: Child[]): void {
  const sections = nodesOf(children) as HTMLElement[];
  const focusedKey = container.contains(document.activeElement) ? focusKeyOf(document.activeElement) : undefined;
  for (const [index, section] of sections.entries()) {
    const old = container.children[index] as HTMLElement | undefined;
    if (old instanceof HTMLDetailsElement && section instanceof HTMLDetailsElement) section.open = old.open;
    const isSame =
      old?.isEqualNode(section) || (section.dataset.same !== undefined && old?.dataset.same === section.dataset.same);
    if (!old) container.append(section);
    else if (!isSame) old.replaceWith(section);
  }
  while (container.children.length > sections.length) container.lastElementChild?.remove();
  if (focusedKey === undefined || container.contains(document.activeElement)) return;
  [...container.querySelectorAll<HTMLElement>('a, button, summary')]
    .find((one) => focusKeyOf(one) === focusedKey)
    ?.focus({ preventScroll: true });
}

function focusKeyOf(element: Element | null): string | undefined {
  return element?.getAttribute('data-key') ?? element?.getAttribute('href') ?? element?.textContent ?? undefined;
}

async function go(address: string, replaces = false): Promise<void> {
  const before = currentState();
  history[replaces ? 'replaceState' : 'pushState'](null, '', address);
  await render();
  const after = currentState();
  if (before.signature === after.signature && before.compare === after.compare) return;
  scrollTo(0, 0);
  document.querySelector<HTMLElement>('.title h2')?.focus({ preventScroll: true });
}

document.addEventListener('click', async (event) => {
  const target = (event.target as Element).closest<HTMLElement>('a[href^="?"], [data-copy]');
  if (target?.dataset.copy) {
    target.textContent = (await copyText(target.dataset.copy)) ? 'Copied' : 'The browser did not allow copying';
  } else if (target && !event.ctrlKey && !event.metaKey && !event.shiftKey && !event.altKey) {
    event.preventDefault();
    await go(target.getAttribute('href') ?? '');
  }
});
search.addEventListener('input', () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => {
    typingTimer = undefined;
    // Only the start and the end of a search are steps in the history, not each letter.
    go(changed({ search: search.value, limit: '' }), currentState().search !== '' && search.value !== '');
  }, TYPING_PAUSE_MS);
});
for (const key of SELECTS) selectOf(key).addEventListener('change', () => go(changed({ [key]: selectOf(key).value })));
selectOf('sort').append(...Object.entries(SORTS).map(([key, { title }]) => new Option(title, key)));
addEventListener('popstate', () => render());

await render();
while (source === serviceSource) {
  const waitMs = Math.max(MIN_REFRESH_MS, REFRESH_MS_PER_OPERATION * (loaded?.data.operations.length ?? 0));
  await new Promise((resolve) => setTimeout(resolve, waitMs));
  // A refresh would take away text that the user is selecting.
  if (find<HTMLInputElement>('#live').checked && !document.hidden && getSelection()?.isCollapsed !== false)
    await render(true);
}

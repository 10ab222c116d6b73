// The traffic page. It shows the service's report, or the one that `digest --html` put inside it.

import type { PageData } from '../../traffic/answers/page-data.js';
import { type Child, copyText, find, h, nodesOf } from '../shared/dom.js';
import { changed, currentState, link, queryOf, type State } from './address.js';
import { answerFromFile } from './file-source.js';
import { canSortBy, SORTS, sortOf } from './list.js';
import { subtitleOf, warnings } from './overview.js';
import { clientNamesOf, dateTime } from './parts.js';
import { getJson, Refusal } from './service-source.js';
import { viewOf } from './views.js';

/** A large table is fetched less often, so that an open page costs the service about 1% of a core. */
const TICK_MS = 2000;
const REFRESH_MS_PER_OPERATION = 2;
const TYPING_PAUSE_MS = 150;

const embedded = document.querySelector('#report')?.textContent;
const file: PageData | undefined = embedded ? JSON.parse(embedded) : undefined;
const search = find<HTMLInputElement>('#search');

let loaded: { query: string; data: PageData; at: number } | undefined;
let latestLoad = 0;
let typingTimer: ReturnType<typeof setTimeout> | undefined;

/** Loads the data for the address, unless the page has it already. A slow earlier call never shows its result. */
async function update(reloads = false): Promise<void> {
  const state = currentState();
  const query = queryOf(state);
  if (reloads || loaded?.query !== query) {
    const call = ++latestLoad;
    const isWanted = (): boolean => call === latestLoad && query === queryOf(currentState());
    const fail = (error: Error): unknown => isWanted() && showProblem(error);
    if (loaded?.query !== query) document.querySelector('.verdict')?.setAttribute('hidden', '');
    try {
      const data = file ? answerFromFile(file, state) : await getJson<PageData>('traffic/data', query, fail);
      if (!isWanted()) return;
      loaded = { query, data, at: performance.now() };
      find('#notice').hidden = true;
    } catch (error) {
      return void fail(error as Error);
    }
  }
  render(loaded.data, currentState());
}

function render(data: PageData, state: State): void {
  const { title, above, hasFilters, below = [] } = viewOf(data, state);
  document.title = `${title ?? 'Traffic'} · graphql-signature`;
  patch(find('#subtitle'), [h('span', {}, subtitleOf(data))]);
  find('#service').hidden = !data.service;
  find('#scope-label').hidden = !data.service?.hasSharedTable;
  find('#filters').hidden = !hasFilters;
  const names = clientNamesOf(data, state.client);
  patch(find('#client'), [new Option('all', ''), names.map((name) => new Option(name, name))]);
  for (const option of find<HTMLSelectElement>('#sort').options) option.disabled = !canSortBy(option.value, state);
  for (const [key, value] of Object.entries({
    client: state.client,
    type: state.type,
    sort: sortOf(data, state),
    scope: state.scope,
  }))
    find<HTMLSelectElement>(`#${key}`).value = value;
  if (typingTimer === undefined && search.value !== state.search) search.value = state.search;
  patch(find('#above'), [warnings(data), above]);
  patch(find('#below'), below);
}

/** The notice stays until data has come. Meanwhile the page keeps only what still answers its address. */
function showProblem(error: Error): void {
  if (loaded?.query !== queryOf(currentState())) {
    loaded = undefined;
    for (const id of ['#above', '#below']) patch(find(id), []);
  }
  const age = loaded && ` The figures below are from ${dateTime(loaded.data.until)}.`;
  const wayOut = error instanceof Refusal && location.search.length > 1 && [' ', link('?', 'Start over')];
  patch(find('#notice'), [h('p', {}, error.message, age, wayOut)]);
  find('#notice').hidden = false;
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
  [...container.querySelectorAll<HTMLElement>('a, button, summary, select')]
    .find((one) => focusKeyOf(one) === focusedKey)
    ?.focus({ preventScroll: true });
}

function focusKeyOf(element: Element | null): string | undefined {
  const key = element?.getAttribute('data-key') ?? element?.getAttribute('name') ?? element?.getAttribute('href');
  return key ?? element?.textContent ?? undefined;
}

async function go(address: string, replaces = false): Promise<void> {
  const before = currentState();
  history[replaces ? 'replaceState' : 'pushState'](null, '', address);
  await update();
  const after = currentState();
  if (before.signature === after.signature && before.compare === after.compare) return;
  scrollTo(0, 0);
  document.querySelector<HTMLElement>('.title h2')?.focus({ preventScroll: true });
}

document.addEventListener('click', async (event) => {
  const target = (event.target as Element).closest<HTMLElement>('a[href^="?"], [data-copy]');
  if (target?.dataset.copy) {
    target.textContent = await copyText(target.dataset.copy);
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
document.addEventListener('change', ({ target }) => {
  if (target instanceof HTMLSelectElement) go(changed({ [target.name]: target.value }));
});
find('#sort').append(...Object.entries(SORTS).map(([key, { title }]) => new Option(title, key)));
addEventListener('popstate', () => update());

// A report opens with the question that its command was given, unless the address has one.
const { days, ignoreClient, maxUnaccounted } = currentState();
if (file?.question && !days && !ignoreClient && !maxUnaccounted) {
  const { days, ignoredClients, maxUnaccounted } = file.question;
  const asked = { days: days?.toString() ?? '', ignoreClient: ignoredClients?.join('\n') ?? '' };
  history.replaceState(null, '', changed({ ...asked, maxUnaccounted: maxUnaccounted ?? '' }));
}

await update();
while (!file) {
  await new Promise((resolve) => setTimeout(resolve, TICK_MS));
  const isLive = find<HTMLInputElement>('#live').checked && !document.hidden;
  // A refresh would take away text that the user is selecting.
  const isPaused = isLive && getSelection()?.isCollapsed === false;
  find('#paused').hidden = !isPaused;
  if (!isLive) continue;
  const dueAt = loaded ? loaded.at + REFRESH_MS_PER_OPERATION * loaded.data.operations.length : 0;
  if (!find('#notice').hidden || (!isPaused && performance.now() >= dueAt)) await update(true);
  // Between two refreshes, an outage must still be noticed.
  else await getJson('healthz', '', showProblem).catch(showProblem);
}

import { copyText, find, h, routeUrl } from '../shared/dom.js';
import { isResult, normalize, type Problem, type Reply, type Request } from './api.js';
import { curlCommand } from './curl.js';
import { loadDraft, saveDraft } from './drafts.js';

const TYPING_PAUSE_MS = 120;
const COPIED_NOTICE_MS = 2000;

/** One pane of the playground: a document, and the service's reply for it. */
export class Editor {
  readonly element = find('.editor', find<HTMLTemplateElement>('#editor').content).cloneNode(true) as HTMLElement;
  /** Undefined while the latest edit is unanswered. */
  reply: Reply | undefined;
  private readonly input = find<HTMLTextAreaElement>('textarea', this.element);
  private readonly choice = find<HTMLSelectElement>('select', this.element);
  /** The operation to choose once the service has listed the document's. */
  private wantedName: string | undefined;
  private latest = new AbortController();

  constructor(
    private readonly title: string,
    example: string,
    private readonly algorithm: HTMLSelectElement,
    private readonly onReply: () => void,
  ) {
    this.part('h2').textContent = title;
    this.input.ariaLabel = title;
    this.input.value = loadDraft(title) ?? example;
    this.wantedName = loadDraft(`${title} name`);
    this.input.addEventListener('input', () => {
      this.unwrapRequest();
      saveDraft(title, this.input.value);
      this.refresh(TYPING_PAUSE_MS);
    });
    for (const select of [this.choice, algorithm]) select.addEventListener('change', () => this.refresh(0));
    this.part('.copy-signature').addEventListener('click', () => this.copy(this.part('.signature').textContent));
    this.part('.copy-curl').addEventListener('click', () =>
      this.copy(curlCommand(routeUrl('signature'), this.request())),
    );
    this.refresh(0);
  }

  private part<Found extends HTMLElement = HTMLElement>(selector: string): Found {
    return find<Found>(selector, this.element);
  }

  request(): Request {
    return {
      document: this.input.value,
      algorithm: this.algorithm.value,
      operationName: this.choice.value || undefined,
    };
  }

  /** People paste a request's JSON from their browser's network panel. Its document takes its place. */
  private unwrapRequest(): void {
    try {
      const [{ query, document = query, operationName }] = [JSON.parse(this.input.value)].flat();
      if (typeof document !== 'string') return;
      this.input.value = document;
      this.wantedName = typeof operationName === 'string' ? operationName : undefined;
    } catch {
      // It is not JSON, so it is taken for a document.
    }
  }

  /** Each call cancels the one before, so a slow earlier reply is never shown. */
  private async refresh(delayMs: number): Promise<void> {
    this.latest.abort();
    this.latest = new AbortController();
    const { signal } = this.latest;
    this.reply = undefined;
    await new Promise((resolve) => setTimeout(resolve, delayMs));

    // Ask without an operation name first, so that the service lists the operations if there are several.
    let reply = await normalize({ ...this.request(), operationName: undefined }, signal);
    if (signal.aborted) return;
    // Keep the list of operations through a syntax error, so that a typo does not lose the user's choice.
    if (isResult(reply) || reply.code !== 'SyntaxError') this.offer(isResult(reply) ? [] : (reply.operations ?? []));
    if (!isResult(reply) && reply.operations?.length) reply = await normalize(this.request(), signal);
    if (signal.aborted) return;
    this.reply = reply;
    saveDraft(`${this.title} name`, this.choice.value);
    this.show(reply);
    this.onReply();
  }

  private offer(names: string[]): void {
    const chosen = this.wantedName ?? this.choice.value;
    this.wantedName = undefined;
    this.choice.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
    this.part('.choice').hidden = names.length === 0;
  }

  private show(reply: Reply): void {
    const result = isResult(reply) ? reply : undefined;
    this.part('dl').hidden = !result;
    this.part('.signature').textContent = result?.signature ?? '';
    this.part('.normalized').textContent = result?.normalized ?? '';
    this.part<HTMLButtonElement>('.copy-signature').disabled = !result;
    const warnings = (result?.warnings ?? []).map(({ code, message }) => h('li', {}, `${code}: ${message}`));
    this.part('.warnings').replaceChildren(...warnings);
    this.input.ariaInvalid = String(!result);
    this.part('.problem').hidden = Boolean(result);
    if (!isResult(reply)) this.showProblem(reply);
  }

  private showProblem({ code, detail, locations }: Problem): void {
    this.part('.problem strong').textContent = code;
    this.part('.problem p').textContent = detail;
    const button = this.part('.location');
    button.hidden = !locations;
    if (!locations) return;
    const [{ line, column }] = locations;
    button.textContent = `line ${line}, column ${column}`;
    button.onclick = (): void => {
      const linesBefore = this.input.value.split('\n').slice(0, line - 1);
      const index = linesBefore.reduce((sum, text) => sum + text.length + 1, column - 1);
      this.input.setSelectionRange(index, index + 1);
      this.input.focus();
    };
  }

  private async copy(text: string): Promise<void> {
    const notice = this.part('.copied');
    notice.textContent = (await copyText(text)) ? 'Copied' : 'The browser did not allow copying';
    setTimeout(() => notice.replaceChildren(), COPIED_NOTICE_MS);
  }
}

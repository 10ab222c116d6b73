import { copyText, find, h } from '../shared/dom.js';
import { httpRequest, isJson, isResult, normalize, type Problem, type Reply, type Request } from './api.js';
import { curlCommand } from './curl.js';
import { loadDraft, saveDraft } from './drafts.js';

const TYPING_PAUSE_MS = 120;
/** After this long without a reply, what was shown for an earlier text is taken away. */
const STALE_AFTER_MS = 1000;
const COPIED_NOTICE_MS = 2000;

function itemOption(reply: Reply, index: number): HTMLOptionElement {
  const name = isResult(reply) ? (reply.operationName ?? 'anonymous') : reply.code;
  return new Option(`item ${index + 1}: ${name}`, String(index));
}

/** One pane of the playground: a document or a request's JSON, and the service's reply for it. */
export class Editor {
  readonly element = find('.editor', find<HTMLTemplateElement>('#editor').content).cloneNode(true) as HTMLElement;
  /** Undefined while the latest edit is unanswered. */
  reply: Reply | undefined;
  private readonly input = find<HTMLTextAreaElement>('textarea', this.element);
  private readonly choice = find<HTMLSelectElement>('select', this.element);
  /** The choice from before a reload, which applies once the service has listed what there is to choose. */
  private savedChoice: string | undefined;
  private staleTimer: number | undefined;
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
    this.savedChoice = loadDraft(`${title} choice`);
    this.input.addEventListener('input', () => {
      saveDraft(title, this.input.value);
      this.refresh(TYPING_PAUSE_MS);
    });
    for (const select of [this.choice, algorithm]) select.addEventListener('change', () => this.refresh(0));
    this.part('.copy-signature').addEventListener('click', () => this.copy(this.part('.signature').textContent));
    this.part('.copy-curl').addEventListener('click', () =>
      this.copy(curlCommand(httpRequest('signature', this.request()))),
    );
    this.refresh(0);
  }

  private part<Found extends HTMLElement = HTMLElement>(selector: string): Found {
    return find<Found>(selector, this.element);
  }

  private request(): Request {
    return { text: this.input.value, algorithm: this.algorithm.value, operationName: this.choice.value || undefined };
  }

  /** Asks what the chosen operation, or the chosen item of a batch, gives under an algorithm. */
  async ask(algorithm: string, signal: AbortSignal): Promise<Reply> {
    return this.chosenOf(await normalize({ ...this.request(), algorithm }, signal));
  }

  private chosenOf(replies: Reply[]): Reply {
    return replies[this.choice.selectedIndex] ?? replies[0];
  }

  /** Each call cancels the one before, so a slow earlier reply is never shown. */
  private async refresh(delayMs: number): Promise<void> {
    this.latest.abort();
    this.latest = new AbortController();
    const { signal } = this.latest;
    this.reply = undefined;
    this.staleTimer ??= window.setTimeout(() => this.show(undefined), STALE_AFTER_MS);
    await new Promise((resolve) => setTimeout(resolve, delayMs));

    // Ask without an operation name first, so that the service lists a document's operations if there are several.
    const replies = await normalize({ ...this.request(), operationName: undefined }, signal);
    if (signal.aborted) return;
    const [first] = replies;
    const problem = isResult(first) ? undefined : first;
    // Pasted JSON names its own operation, and a wrong or missing name is its error.
    const names = isJson(this.input.value) ? [] : (problem?.operations ?? []);
    if (replies.length > 1) this.offer(replies.map(itemOption));
    // Keep the list of operations through a syntax error, so that a typo does not lose the user's choice.
    else if (problem?.code !== 'SyntaxError' || isJson(this.input.value))
      this.offer(names.map((name) => new Option(name, name)));
    const reply = names.length > 0 ? await this.ask(this.algorithm.value, signal) : this.chosenOf(replies);
    if (signal.aborted) return;
    clearTimeout(this.staleTimer);
    this.staleTimer = undefined;
    saveDraft(`${this.title} choice`, this.choice.value);
    this.show(reply);
  }

  private offer(options: HTMLOptionElement[]): void {
    const chosen = this.savedChoice ?? this.choice.value;
    this.savedChoice = undefined;
    for (const option of options) option.selected = option.value === chosen;
    this.choice.replaceChildren(...options);
    this.part('.choice').hidden = options.length === 0;
  }

  private show(reply: Reply | undefined): void {
    this.reply = reply;
    const result = isResult(reply) ? reply : undefined;
    const problem = isResult(reply) ? undefined : reply;
    const isOwnAlgorithm = result && result.algorithm !== this.algorithm.value;
    this.part('dt').textContent = isOwnAlgorithm
      ? `Signature, under the request's own ${result.algorithm}`
      : 'Signature';
    this.part('dl').hidden = !result;
    this.part('.signature').textContent = result?.signature ?? '';
    this.part('.normalized').textContent = result?.normalized ?? '';
    this.part<HTMLButtonElement>('.copy-signature').disabled = !result;
    const warnings = (result?.warnings ?? []).map(({ code, message }) => h('li', {}, `${code}: ${message}`));
    this.part('.warnings').replaceChildren(...warnings);
    this.input.ariaInvalid = String(Boolean(problem));
    this.part('.problem').hidden = !problem;
    if (problem) this.showProblem(problem);
    this.onReply();
  }

  private showProblem({ code, detail, locations }: Problem): void {
    this.part('.problem strong').textContent = code;
    this.part('.problem p').textContent = detail;
    const button = this.part<HTMLButtonElement>('.location');
    button.hidden = !locations;
    if (!locations) return;
    const [{ line, column }] = locations;
    // In pasted JSON the document is one string, so its lines are not the editor's.
    button.disabled = isJson(this.input.value);
    button.textContent = `line ${line}, column ${column}${button.disabled ? ' of the document' : ''}`;
    button.onclick = (): void => this.jumpTo(line, column);
  }

  private jumpTo(line: number, column: number): void {
    const { input } = this;
    const lines = input.value.split('\n');
    const index = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
    input.setSelectionRange(index, index + 1);
    input.focus();
    // A browser does not scroll to a selection. The font is monospaced and no line wraps, so proportions find the place.
    const longest = lines.reduce((most, text) => Math.max(most, text.length), 1);
    input.scrollTo(
      (input.scrollWidth * column) / longest - input.clientWidth / 2,
      (input.scrollHeight * line) / lines.length - input.clientHeight / 2,
    );
  }

  private async copy(text: string): Promise<void> {
    const notice = this.part('.copied');
    notice.textContent = await copyText(text);
    setTimeout(() => notice.replaceChildren(), COPIED_NOTICE_MS);
  }
}

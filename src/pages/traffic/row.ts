import { percent, wholeNumber } from '../../util/format.js';
import { indent } from '../../util/indent.js';
import { copyText, find } from '../shared/dom.js';
import { type Entry, getText, type Snapshot } from './api.js';
import { chart, ratesOf } from './chart.js';

const NEW_FOR_MS = 600_000;
/** Just after a start, everything is seen for the first time. */
const SETTLING_MS = 60_000;

function ago(ms: number): string {
  const units: [string, number][] = [
    ['d', 86_400_000],
    ['h', 3_600_000],
    ['min', 60_000],
    ['s', 1000],
  ];
  const [unit, size] = units.find(([, least]) => ms >= least) ?? units[3];
  return ms < 2000 ? 'now' : `${Math.floor(ms / size)} ${unit} ago`;
}

/** One operation in the list. It is updated in place, so it keeps its focus and stays open. */
export class Row {
  readonly element = find('li', find<HTMLTemplateElement>('#operation').content).cloneNode(true) as HTMLElement;
  readonly checkbox = find<HTMLInputElement>('input', this.element);

  constructor(
    readonly signature: string,
    onTick: (row: Row) => void,
  ) {
    this.write('.hash', signature.slice(0, 8));
    this.write('.signature', signature);
    this.checkbox.addEventListener('change', () => onTick(this));
    find('details', this.element).addEventListener('toggle', () => this.showText());
    find('.copy', this.element).addEventListener('click', async () =>
      this.write('.copy', (await copyText(signature)) ? 'Copied' : 'Not allowed'),
    );
  }

  get title(): string {
    return `${find('.name', this.element).textContent} (${this.signature.slice(0, 8)})`;
  }

  /** `openedAt` is the service's time when the page first asked. */
  update(entry: Entry, snapshot: Snapshot, busiest: number, openedAt: number): void {
    const { names, count, operationType } = entry;
    const firstSeen = Date.parse(entry.firstSeen);
    const settledAt = Math.min(Date.parse(snapshot.since) + SETTLING_MS, openedAt);
    this.write('.name', names.join(', ') || 'unnamed').classList.toggle('unnamed', names.length === 0);
    this.write('.type', operationType).classList.add(operationType);
    this.write('.fields', entry.summary);
    this.write('.percent', percent(count, snapshot.total));
    this.write('.count', wholeNumber(count));
    this.write('.seen', ago(snapshot.now - Date.parse(entry.lastSeen)));
    this.write('.facts', `First seen ${new Date(firstSeen).toLocaleString()} · algorithm ${entry.algorithm}`);
    find('.new', this.element).hidden = firstSeen <= settledAt || snapshot.now - firstSeen > NEW_FOR_MS;
    find('.fill', this.element).style.width = `${(100 * count) / busiest}%`;
    find('.trend', this.element).replaceChildren(chart(ratesOf(entry.recent, snapshot)));
    this.checkbox.ariaLabel = `Compare ${this.title}`;
  }

  /** Text that stays the same is left alone, or it could not be selected. */
  private write(selector: string, text: string): HTMLElement {
    const element = find(selector, this.element);
    if (element.textContent !== text) element.textContent = text;
    return element;
  }

  private async showText(): Promise<void> {
    if (!find<HTMLDetailsElement>('details', this.element).open) return;
    try {
      const { normalized, truncated } = await getText(this.signature);
      this.write('pre', indent(normalized).join('\n') + (truncated ? '\n… cut at 32 KiB' : ''));
    } catch (error) {
      this.write('pre', (error as Error).message);
    }
  }
}

import { difference } from '../shared/difference.js';
import { find } from '../shared/dom.js';
import { isResult, UNREACHABLE } from './api.js';
import { loadDraft, saveDraft } from './drafts.js';
import { Editor } from './editor.js';

const EXAMPLE_A = `query Profile($id: ID!) {
  user(id: $id) {
    name
    ...Contact
    orders(first: 10, status: PAID) {
      total
    }
  }
}

fragment Contact on User {
  phone
  email
}`;

const EXAMPLE_B = `# Another name, other values, aliases, another order.
# Add or remove a field to see the two differ.
query AccountPage {
  me: user(id: "user-4711") {
    ... on User { email phone }
    recent: orders(status: OPEN, first: 3) {
      total
    }
    name
  }
}`;

function showVerdict(kind: 'same' | 'different' | 'unknown', headline: string, reason: string): void {
  find('#verdict').className = kind;
  find('#verdict strong').textContent = headline;
  find('#verdict span').textContent = reason;
  find('#difference').hidden = kind !== 'different';
}

let suggestionRequests = new AbortController();

/** Tells the user which other algorithms would give both documents the same signature. */
async function suggestAlgorithms({ signal }: AbortController): Promise<void> {
  const others = [...algorithm.options].map(({ value }) => value).filter((name) => name !== algorithm.value);
  const verdicts = others.map(async (name) => {
    const [a, b] = await Promise.all(editors.map((editor) => editor.ask(name, signal)));
    return isResult(a) && isResult(b) && a.signature === b.signature && a.algorithm === name ? [name] : [];
  });
  const names = (await Promise.all(verdicts)).flat();
  if (!signal.aborted && names.length > 0)
    find('#verdict span').append(` They would be the same under ${new Intl.ListFormat('en').format(names)}.`);
}

function compare(): void {
  suggestionRequests.abort();
  suggestionRequests = new AbortController();
  const [a, b] = editors.map((editor) => editor.reply);
  if (!a || !b) {
    showVerdict('unknown', 'Signing…', 'Waiting for the service.');
  } else if (a === UNREACHABLE || b === UNREACHABLE) {
    showVerdict('unknown', 'Nothing to compare', 'The service did not answer.');
  } else if (!isResult(a) || !isResult(b)) {
    const which = isResult(a) ? 'Operation B has' : isResult(b) ? 'Operation A has' : 'Both operations have';
    showVerdict('unknown', 'Nothing to compare', `${which} an error.`);
  } else if (a.signature === b.signature) {
    showVerdict('same', '✓ Same signature', 'Both reduce to one normalized text.');
  } else {
    const reason =
      a.algorithm === b.algorithm
        ? 'The lines that differ are marked below.'
        : `A uses ${a.algorithm}, and B uses ${b.algorithm}.`;
    showVerdict('different', '≠ Different signatures', reason);
    find('#rows').replaceChildren(
      difference({ title: 'A', normalized: a.normalized }, { title: 'B', normalized: b.normalized }),
    );
    suggestAlgorithms(suggestionRequests);
  }
}

const algorithm = find<HTMLSelectElement>('#algorithm');
algorithm.value =
  [...algorithm.options].find(({ value }) => value === loadDraft('algorithm'))?.value ?? algorithm.value;
algorithm.addEventListener('change', () => saveDraft('algorithm', algorithm.value));
const editors = [
  new Editor('Operation A', EXAMPLE_A, algorithm, compare),
  new Editor('Operation B', EXAMPLE_B, algorithm, compare),
];
find('#editors').append(...editors.map((editor) => editor.element));

import fc from 'fast-check';
import type { Random } from './random.js';

// Generates random operations as plain data, and writes each as GraphQL in many different ways.

export interface Directive {
  name: string;
  args: string[];
}
export interface Selection {
  kind: 'field' | 'inline' | 'spread';
  /** The field's name, the type condition (perhaps empty), or the fragment's name. */
  name: string;
  args: string[];
  directives: Directive[];
  children: Selection[];
}
export interface Fragment {
  name: string;
  definition: Selection;
}
export interface Operation {
  type: string;
  directives: Directive[];
  children: Selection[];
  fragments: Fragment[];
}

// There are few names, so that heads are often equal. Names are prefixes of one another, both within the four bytes of
// a sort key and past them.
const NAMES = [
  'a',
  'a',
  'b',
  'aa',
  'ab',
  'B',
  '_',
  'a0',
  'on',
  'abcd',
  'abcde',
  'abcdefghi',
  'abcdefghj',
  '__typename',
];
const TYPES = ['T', 'T', 'U', 'Tt', 'on', '__typename'];
const FRAGMENT_NAMES = ['F', 'G', 'query', 'Page_item'];

export const field = (name: string, children: Selection[] = []): Selection => ({
  kind: 'field',
  name,
  args: [],
  directives: [],
  children,
});

const rarely = <Item>(items: fc.Arbitrary<Item>) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant([]) }, { weight: 1, arbitrary: fc.array(items, { maxLength: 3 }) });
const name = fc.constantFrom(...NAMES);
const directives = rarely(fc.record({ name, args: rarely(name) }));

function selection(
  kind: Selection['kind'],
  names: string[],
  children: fc.Arbitrary<Selection[]>,
): fc.Arbitrary<Selection> {
  const args = kind === 'field' ? rarely(name) : fc.constant([]);
  return fc.record({ kind: fc.constant(kind), name: fc.constantFrom(...names), args, directives, children });
}

function selections(depth: number, types: string[], spreads: string[]): fc.Arbitrary<Selection[]> {
  const choices = [selection('field', NAMES, fc.constant([]))];
  if (spreads.length > 0) choices.push(selection('spread', spreads, fc.constant([])));
  if (depth > 0) {
    const children = selections(depth - 1, types, spreads);
    choices.push(selection('field', NAMES, children), selection('inline', types, children));
  }
  return fc.array(fc.oneof(...choices), { minLength: 1, maxLength: 4 });
}

function operations(types: string[], spreadsIn: (index: number) => string[]): fc.Arbitrary<Operation> {
  const fragment = (name: string, index: number) =>
    fc.record({
      name: fc.constant(name),
      definition: selection('inline', TYPES, selections(2, types, spreadsIn(index))),
    });
  return fc.record({
    type: fc.constantFrom('query', 'mutation', 'subscription'),
    directives,
    children: selections(3, types, spreadsIn(-1)),
    fragments: fc.tuple(...FRAGMENT_NAMES.map(fragment)),
  });
}

const laterFragments = (index: number) => FRAGMENT_NAMES.slice(index + 1);

/** Generates operations with no cycle or unknown fragment, so that expansion drops no selection. */
export const soundOperation = fc.oneof(
  operations(TYPES, laterFragments),
  operations(['', '', ...TYPES], laterFragments),
);

export const anyOperation = fc.oneof(
  soundOperation,
  operations(['', ...TYPES], () => ['F', 'G', 'Gone']),
);

const GAPS = [' ', ' ', ' ', '\n    ', ',', '\r\n\t', ' # é "{ comment, long enough for words\n', '\uFEFF', '  '];
const SCALARS = [
  '0',
  '-12',
  '1.5e-3',
  '2E9',
  'true',
  'null',
  'RED',
  '""',
  '"} \\" é😀 \\u{1F600}\\uD83D\\uDE00"',
  '"""\n"\\""" """',
];

/**
 * Writes an operation as GraphQL, with random layout, aliases, values, variables and operation name. `order` may
 * shuffle each list.
 */
export function render(operation: Operation, random: Random, order = <Item>(items: Item[]) => items): string {
  const value = (isConst: boolean): string[] => {
    if (random.oneIn(8)) return ['[', ...random.list(0, 2, () => value(isConst)).flat(), ']'];
    if (random.oneIn(8)) return ['{', ...random.list(0, 2, () => ['k', ':', ...value(isConst)]).flat(), '}'];
    return !isConst && random.oneIn(3) ? ['$', 'v'] : [random.pick(SCALARS)];
  };
  const args = (names: string[]) =>
    names.length > 0 ? ['(', ...order(names).flatMap((name) => [name, ':', ...value(false)]), ')'] : [];
  const marks = (list: Directive[]) =>
    order(list).flatMap((directive) => ['@', directive.name, ...args(directive.args)]);
  const set = (children: Selection[]): string[] =>
    children.length > 0 ? ['{', ...order(children).flatMap(one), '}'] : [];
  const one = ({ kind, name, ...rest }: Selection): string[] => {
    const alias = random.oneIn(4) ? [random.pick(NAMES), ':'] : [];
    const start = { field: [...alias, name], spread: ['...', name], inline: name ? ['...', 'on', name] : ['...'] }[
      kind
    ];
    return [...start, ...args(rest.args), ...marks(rest.directives), ...set(rest.children)];
  };
  const description = () => (random.oneIn(5) ? ['"about"'] : []);
  const variable = () => [...description(), '$', 'v', ':', '[', 'T', '!', ']', '=', ...value(true), '@', 'd'];
  const head = [
    ...description(),
    operation.type,
    ...random.list(0, 1, () => random.pick(NAMES)),
    ...(random.oneIn(2) ? ['(', ...random.list(1, 2, variable).flat(), ')'] : []),
  ];
  const definitions = [
    [...head, ...marks(operation.directives), ...set(operation.children)],
    ...operation.fragments.map(({ name, definition }) => [
      ...description(),
      'fragment',
      name,
      ...one(definition).slice(1),
    ]),
  ];
  const tokens = order(definitions).flat();
  const mayTouch = (token: string) => /^[{}()[\]:@$!=]$/.test(token) && random.oneIn(2);
  return tokens.map((token) => token + (mayTouch(token) ? '' : random.pick(GAPS))).join('');
}

/** Changes every selection set of the operation and its fragments, from the leaves up. */
export function mapSets(operation: Operation, change: (children: Selection[]) => Selection[]): Operation {
  const visit = <Parent extends { children: Selection[] }>(parent: Parent): Parent =>
    parent.children.length > 0 ? { ...parent, children: change(parent.children.map(visit)) } : parent;
  const fragments = operation.fragments.map(({ name, definition }) => ({ name, definition: visit(definition) }));
  return { ...visit(operation), fragments };
}

/** Builds a document with hundreds of siblings among bare fragments, to test the code that only long lists reach. */
export function wideDocument(random: Random): string {
  const word = () => random.pick(['', '', 'abcdefg']) + random.list(1, 2, () => random.pick([...'abcdA_'])).join('');
  const head = () => word() + random.pick(['', '', '', '(a:1)', '(a:1 b:1)', '(ab:1)', '@a', '@a(a:1)', '@a@b']);
  const fragment = () => `...on ${word()}${random.pick(['', '', '@a'])}{u{${word()}}}`;
  const fragmentShare = random.pick([1, 2, 4, 50]);
  const item = () => (random.oneIn(fragmentShare) ? fragment() : head() + random.pick(['', `{${word()}}`]));
  const few = () => random.list(0, random.pick([1, 3, 12]), item).join(' ');
  let text = random.list(1, random.pick([5, 60, 600]), item).join(' ');
  for (let level = random.below(5); level > 0; level--) text = `${few()} ...{${few() || 'a'}} ...{${text}} ${few()}`;
  return `{${text}}`;
}

const SHARDS = [
  ...'{}()[]:@$!=|&*?"\'\\#.-+0e1_a \n\r',
  '...',
  '"""',
  '\\u',
  '\\u{',
  '\uD800',
  '\uDC00',
  'é',
  '\0',
  'on',
  'type',
  'extend',
  'fragment',
];

/** Applies a few random deletions, insertions, swaps and truncations to a text. */
export function damage(text: string, random: Random, shards = SHARDS): string {
  let result = text;
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const start = random.below(result.length + 1);
    const end = random.oneIn(20) ? result.length : start + random.pick([0, 0, 1, 1, 2, 7]);
    result = result.slice(0, start) + (random.oneIn(3) ? '' : random.pick(shards)) + result.slice(end);
  }
  return result;
}

import {
  type ArgumentNode,
  type DirectiveNode,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';

// A reference implementation of the algorithms, as docs/algorithms.md describes them. It works on graphql's AST, with
// no regard for speed or limits.

type Directive = [name: string, argumentNames: string[]];
type Head = [kind: 0, name: string, argumentNames: string[], Directive[]] | [kind: 1, type: string, [], Directive[]];
interface Item {
  head: Head;
  children: Item[];
}

type Comparable = string | number | Comparable[];

function compare(a: Comparable, b: Comparable): number {
  if (!Array.isArray(a) || !Array.isArray(b)) return a < b ? -1 : a > b ? 1 : 0;
  for (let index = 0; index < a.length && index < b.length; index++) {
    const order = compare(a[index], b[index]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

const byHead = (a: Item, b: Item) => compare(a.head, b.head);
const whole = ({ head, children }: Item): Comparable => [head, children.map(whole)];
const isFragment = (item: Item) => item.head[0] === 1;
const isBare = (item: Item) => isFragment(item) && item.head[1] === '' && item.head[3].length === 0;
const dissolve = (items: Item[]): Item[] => items.flatMap((item) => (isBare(item) ? dissolve(item.children) : [item]));

const argumentNames = (nodes: readonly ArgumentNode[] = []) => nodes.map(({ name }) => name.value).sort();
const directives = (nodes: readonly DirectiveNode[] = []) =>
  nodes.map((node): Directive => [node.name.value, argumentNames(node.arguments)]).sort(compare);

function expand(
  set: SelectionSetNode | undefined,
  document: DocumentNode,
  path: string[],
  warnings: Set<string>,
): Item[] {
  return (set?.selections ?? []).flatMap((node): Item[] => {
    if (node.kind !== Kind.FRAGMENT_SPREAD) {
      const head: Head =
        node.kind === Kind.FIELD
          ? [0, node.name.value, argumentNames(node.arguments), directives(node.directives)]
          : [1, node.typeCondition?.name.value ?? '', [], directives(node.directives)];
      return [{ head, children: expand(node.selectionSet, document, path, warnings) }];
    }
    const name = node.name.value;
    const [definition, duplicate] = document.definitions.filter(
      (other): other is FragmentDefinitionNode => other.kind === Kind.FRAGMENT_DEFINITION && other.name.value === name,
    );
    if (duplicate) warnings.add('DuplicateFragment');
    if (!definition || path.includes(name)) {
      warnings.add(definition ? 'FragmentCycle' : 'UnknownFragment');
      return [];
    }
    const joined = directives([...(node.directives ?? []), ...(definition.directives ?? [])]);
    const children = expand(definition.selectionSet, document, [...path, name], warnings);
    return [{ head: [1, definition.typeCondition.name.value, [], joined], children }];
  });
}

function mergeEqual(items: Item[], mayMerge: (item: Item) => boolean): Item[] {
  const result: Item[] = [];
  for (const item of items) {
    const twin = mayMerge(item) && result.find((other) => byHead(item, other) === 0);
    if (twin) twin.children.push(...item.children);
    else result.push({ head: item.head, children: [...item.children] });
  }
  return result;
}

function unmerged(items: Item[]): Item[] {
  return dissolve(items).map(({ head, children }) => ({ head, children: unmerged(children) }));
}

function structural(items: Item[]): Item[] {
  return mergeEqual(dissolve(items), isFragment)
    .map(({ head, children }) => ({ head, children: structural(children) }))
    .sort((a, b) => byHead(a, b) || compare(whole(a), whole(b)));
}

function merged(items: Item[], known = ''): Item[] {
  const flatten = (list: Item[]): Item[] =>
    list.flatMap((item) => {
      const isOnKnown = isFragment(item) && item.head[1] === known;
      const next: Item = isOnKnown ? { head: [1, '', [], item.head[3]], children: item.children } : item;
      return isBare(next) ? flatten(next.children) : [next];
    });
  const list = mergeEqual(flatten(items), () => true).map((item) => ({
    head: item.head,
    children: merged(item.children, isFragment(item) ? item.head[1] || known : ''),
  }));
  return list.filter((item) => list.length === 1 || printItem(item) !== '__typename').sort(byHead);
}

function typed(items: Item[], known: GraphQLNamedType | null | undefined, schema: GraphQLSchema): Item[] {
  const alwaysHolds = (name: string) => {
    const condition = schema.getType(name);
    return (
      isCompositeType(known) &&
      (condition === known || (isAbstractType(condition) && !isUnionType(known) && schema.isSubType(condition, known)))
    );
  };
  const flatten = (list: Item[]): Item[] =>
    list.flatMap((item) => {
      const next: Item =
        isFragment(item) && alwaysHolds(item.head[1])
          ? { head: [1, '', [], item.head[3]], children: item.children }
          : item;
      return isBare(next) ? flatten(next.children) : [next];
    });
  const inside = ({ head: [kind, name] }: Item) => {
    if (kind === 1) return name ? schema.getType(name) : known;
    return isCompositeType(known) && !isUnionType(known) ? getNamedType(known.getFields()[name]?.type) : undefined;
  };
  const list = mergeEqual(flatten(items), () => true).map((item) => ({
    head: item.head,
    children: typed(item.children, inside(item), schema),
  }));
  return list.filter((item) => list.length === 1 || printItem(item) !== '__typename').sort(byHead);
}

/** Finds the schema coordinates with graphql's own visitor, over the definitions that the operation reaches. */
export function referenceCoordinates(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  schema: GraphQLSchema,
) {
  const found = new Set<string>();
  const reached = new Set<ExecutableDefinitionNode>([operation]);
  const types = new TypeInfo(schema);
  const visitor = visitWithTypeInfo(types, {
    Field({ name, arguments: written = [] }) {
      const field = name.value.startsWith('__') ? undefined : types.getFieldDef();
      const coordinate = `${types.getParentType()}.${name.value}`;
      if (field) found.add(coordinate);
      for (const { name } of written)
        if (field?.args.some((known) => known.name === name.value)) found.add(`${coordinate}(${name.value}:)`);
    },
    FragmentSpread({ name }) {
      const definition = document.definitions.find(
        (other) => other.kind === Kind.FRAGMENT_DEFINITION && other.name.value === name.value,
      );
      if (definition) reached.add(definition as FragmentDefinitionNode);
    },
  });
  for (const definition of reached) visit(definition, visitor);
  return [...found].sort();
}

function bluejay(items: Item[], warnings: Set<string>): Item[] {
  const sort = (list: Item[]) => {
    list.sort(byHead);
    const isUnstable = (item: Item, index: number) =>
      index > 0 && byHead(item, list[index - 1]) === 0 && compare(whole(item), whole(list[index - 1])) !== 0;
    if (list.length > 20 && list.some(isUnstable)) warnings.add('UnspecifiedOrder');
    return list;
  };
  const list = items.flatMap((item) => {
    const children = bluejay(item.children, warnings);
    return isBare(item) ? children : [{ head: item.head, children }];
  });
  for (let first = 0; first < list.length; first++) {
    for (let other = first + 1; isFragment(list[first]) && other < list.length; ) {
      if (byHead(list[first], list[other]) === 0) {
        sort(Object.assign(list[first], { children: [...list[first].children, ...list[other].children] }).children);
        list[other] = list[list.length - 1];
        list.pop();
      } else other++;
    }
  }
  return sort(list);
}

const printArguments = (names: string[]) => (names.length > 0 ? `(${names.map((name) => `${name}:`)})` : '');
const printDirectives = (list: Directive[]) => list.map(([name, names]) => `@${name}${printArguments(names)}`).join('');
const printItems = (items: Item[]) => `{${items.map(printItem).join(' ')}}`;

function printItem({ head: [kind, name, names, list], children }: Item): string {
  if (kind === 1) return `...${name && `on ${name}`}${printDirectives(list)}${printItems(children)}`;
  return name + printArguments(names) + printDirectives(list) + (children.length > 0 ? printItems(children) : '');
}

export const PLAIN_ALGORITHMS = ['structural', 'merged', 'bluejay'] as const;

/**
 * In the result, `unmerged` is the expanded text whose length the limit counts. For the `typed` algorithm, pass a
 * schema instead of a name.
 */
export function reference(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  algorithm: (typeof PLAIN_ALGORITHMS)[number] | 'unmerged' | GraphQLSchema,
) {
  const warnings = new Set<string>();
  const items = expand(operation.selectionSet, document, [], warnings);
  const result =
    typeof algorithm !== 'string'
      ? typed(items, algorithm.getRootType(operation.operation), algorithm)
      : algorithm === 'bluejay'
        ? bluejay(items, warnings)
        : { structural, merged, unmerged }[algorithm](items);
  const normalized = operation.operation + printDirectives(directives(operation.directives)) + printItems(result);
  return { normalized, warnings: [...warnings].sort() };
}

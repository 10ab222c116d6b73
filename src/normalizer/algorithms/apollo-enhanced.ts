import {
  type ArgumentNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  type NameNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type TypeNode,
  type ValueNode,
  type VariableDefinitionNode,
} from 'graphql';
import type { Job } from '../job.js';
import { parseWithinLimits } from './apollo.js';

/** The text that Apollo Router 2 reports by default. */
export function apolloEnhanced(job: Job): number {
  const { definitions } = parseWithinLimits(job).parsed;
  const operation = definitions.find(
    (definition) =>
      definition.kind === Kind.OPERATION_DEFINITION && (definition.name?.value ?? null) === job.operationName,
  ) as OperationDefinitionNode;
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const definition of definitions.toReversed()) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition);
  }

  // The set grows while it is gone through.
  const spread = new Set<string>();
  const operationText = printOperation(operation, spread);
  const printed: [name: string, text: string][] = [];
  for (const name of spread) {
    const fragment = fragments.get(name);
    if (fragment)
      printed.push([name, `fragment ${name} on ${fragment.typeCondition.name.value}${printBody(fragment, spread)}`]);
  }
  const { text } = job.tree;
  const start = text.length;
  text.appendString(
    sorted(printed, ([name]) => name)
      .map(([, fragment]) => fragment)
      .join('') + operationText,
  );
  return start;
}

/** Stable, and by bytes. Each key is made once, as a name can be long. */
function sorted<Item>(items: readonly Item[] | undefined, keyOf: (item: Item) => string): Item[] {
  const keyed = (items ?? []).map((item): [string, Item] => [keyOf(item), item]);
  return keyed.sort(([a], [b]) => Number(a > b) - Number(a < b)).map(([, item]) => item);
}

const nameOf = ({ name }: { name: NameNode }): string => name.value;
const inParentheses = (parts: string[]): string => (parts.length > 0 ? `(${parts.join(',')})` : '');

function printOperation(node: OperationDefinitionNode, spread: Set<string>): string {
  const variables = sorted(node.variableDefinitions, ({ variable }) => nameOf(variable)).map(printVariable);
  const rest = (node.name ? ` ${node.name.value}` : '') + inParentheses(variables) + printBody(node, spread);
  return node.operation === 'query' && rest.startsWith('{') ? rest : node.operation + rest;
}

function printVariable({ variable, type, defaultValue, directives }: VariableDefinitionNode): string {
  return `$${nameOf(variable)}:${printType(type)}${defaultValue ? `=${printValue(defaultValue)}` : ''}${printDirectives(directives)}`;
}

function printType(type: TypeNode): string {
  if (type.kind === Kind.NAMED_TYPE) return nameOf(type);
  return type.kind === Kind.LIST_TYPE ? `[${printType(type.type)}]` : `${printType(type.type)}!`;
}

function printValue(value: ValueNode): string {
  switch (value.kind) {
    case Kind.STRING:
      return '""';
    case Kind.INT:
    case Kind.FLOAT:
      return '0';
    case Kind.LIST:
      return '[]';
    case Kind.OBJECT:
      return `{${value.fields.map((field) => `${nameOf(field)}:${printValue(field.value)}`).join(',')}}`;
    case Kind.VARIABLE:
      return `$${nameOf(value)}`;
    case Kind.NULL:
      return 'null';
    default:
      return String(value.value);
  }
}

function printArguments(all: readonly ArgumentNode[] | undefined): string {
  return inParentheses(sorted(all, nameOf).map((argument) => `${nameOf(argument)}:${printValue(argument.value)}`));
}

function printDirectives(all: readonly DirectiveNode[] | undefined): string {
  return sorted(all, nameOf)
    .map((directive) => `@${nameOf(directive)}${printArguments(directive.arguments)}`)
    .join('');
}

function printBody(
  { directives, selectionSet }: { directives?: readonly DirectiveNode[]; selectionSet?: SelectionSetNode },
  spread: Set<string>,
): string {
  if (!selectionSet) return printDirectives(directives);
  const selections = sorted(selectionSet.selections, orderOf);
  let text = `${printDirectives(directives)}{`;
  for (const [index, selection] of selections.entries()) {
    text += printSelection(selection, spread);
    if (selection.kind === Kind.FIELD && selections[index + 1]?.kind === Kind.FIELD && endsInName(selection))
      text += ' ';
  }
  return `${text}}`;
}

/** Told from the node: looking at the text would flatten it at every level. */
function endsInName(field: FieldNode): boolean {
  const last = sorted(field.directives, nameOf).at(-1) ?? field;
  return !field.selectionSet && !last.arguments?.length;
}

/** Fields, aliased fields, spreads, and then inline fragments. */
function orderOf(selection: SelectionNode): string {
  if (selection.kind === Kind.FIELD) return selection.alias ? `1${selection.alias.value}` : `0${nameOf(selection)}`;
  return selection.kind === Kind.FRAGMENT_SPREAD
    ? `2${nameOf(selection)}`
    : `3${selection.typeCondition?.name.value ?? ''}`;
}

function printSelection(selection: SelectionNode, spread: Set<string>): string {
  if (selection.kind === Kind.FIELD) {
    const alias = selection.alias ? `${selection.alias.value}:` : '';
    return alias + nameOf(selection) + printArguments(selection.arguments) + printBody(selection, spread);
  }
  if (selection.kind === Kind.INLINE_FRAGMENT) {
    return `...${selection.typeCondition ? `on ${nameOf(selection.typeCondition)}` : ''}${printBody(selection, spread)}`;
  }
  spread.add(nameOf(selection));
  return `...${nameOf(selection)}${printDirectives(selection.directives)}`;
}

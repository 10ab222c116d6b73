// Changes an operation as a client library does before it sends it.

import {
  type ASTNode,
  type DocumentNode,
  type FieldNode,
  Kind,
  parse,
  print,
  type SelectionNode,
  type SelectionSetNode,
  visit,
} from 'graphql/language/index.js';
import { DocumentError } from './problems.js';

const CLIENTS = { apollo: asApolloSends, urql: asUrqlSends };

export type ClientName = keyof typeof CLIENTS;
export const CLIENT_NAMES = Object.keys(CLIENTS) as ClientName[];

export function isClientName(name: string): name is ClientName {
  return Object.hasOwn(CLIENTS, name);
}

const TYPENAME: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } };
const APOLLO_DIRECTIVES = ['client', 'connection', 'nonreactive', 'unmask'];

/** Takes one operation and its fragments. Gives undefined if the client would send nothing. Throws `DocumentError`. */
export function asSentBy(client: ClientName, text: string): string | undefined {
  const sent = CLIENTS[client](parseStrictly(text));
  return sent && print(sent);
}

function parseStrictly(text: string): DocumentNode {
  try {
    return parse(text, { noLocation: true });
  } catch {
    throw new DocumentError('It has nonstandard syntax, which --client cannot read.');
  }
}

function asUrqlSends(document: DocumentNode): DocumentNode {
  // The changes are made by urql's default cache, which passes subscriptions on as they are.
  const [operation] = document.definitions;
  if (operation.kind === Kind.OPERATION_DEFINITION && operation.operation === 'subscription') return document;
  const typed = addTypename(document, ({ selections }) =>
    selections.some((selection) => isTypename(selection) && !selection.alias),
  );
  return visit(typed, {
    VariableDefinition: () => false,
    Directive: ({ name }) => (name.value.startsWith('_') ? null : undefined),
  });
}

function asApolloSends(document: DocumentNode): DocumentNode | undefined {
  const typed = addTypename(
    document,
    ({ selections }, parent) =>
      selections.some((selection) => selection.kind === Kind.FIELD && selection.name.value.startsWith('__')) ||
      (parent.kind === Kind.FIELD && hasDirective(parent, 'export')),
  );
  const dropIfLocal = (node: SelectionNode): null | undefined => (hasDirective(node, 'client') ? null : undefined);
  const remote = visit(typed, { Field: dropIfLocal, InlineFragment: dropIfLocal, FragmentSpread: dropIfLocal });
  const stripped = visit(remote, {
    VariableDefinition: () => false,
    Directive: ({ name }) => (APOLLO_DIRECTIVES.includes(name.value) ? null : undefined),
  });
  // `visit` returns the very same node when it has changed nothing in it.
  if (stripped === typed) return typed;
  const emptied = stripped.definitions.flatMap((definition, index) =>
    definition.kind === Kind.FRAGMENT_DEFINITION &&
    definition !== typed.definitions[index] &&
    definition.selectionSet.selections.every(isTypename)
      ? [definition.name.value]
      : [],
  );
  const used = findUsed(remote, new Set(emptied));
  const sent = visit(stripped, {
    FragmentSpread: ({ name }) => (used.fragments.has(name.value) ? undefined : null),
    FragmentDefinition: ({ name }) => (used.fragments.has(name.value) ? undefined : null),
    VariableDefinition: ({ variable }) => (used.variables.has(variable.name.value) ? false : null),
  });
  const [operation] = sent.definitions;
  return operation.kind === Kind.OPERATION_DEFINITION && operation.selectionSet.selections.length > 0
    ? sent
    : undefined;
}

/** Both clients add `__typename` to every selection set but the operation's own, each with its own exceptions. */
function addTypename(
  document: DocumentNode,
  isExempt: (set: SelectionSetNode, parent: ASTNode) => boolean,
): DocumentNode {
  return visit(document, {
    SelectionSet(set, _key, parent) {
      if (!parent || !('kind' in parent) || parent.kind === Kind.OPERATION_DEFINITION) return undefined;
      return isExempt(set, parent) ? undefined : { ...set, selections: [...set.selections, TYPENAME] };
    },
  });
}

/** The fragments and variables that the document's first definition reaches, without going into `skipped`. */
function findUsed(document: DocumentNode, skipped: Set<string>): Record<'fragments' | 'variables', Set<string>> {
  const used = { fragments: new Set<string>(), variables: new Set<string>() };
  const reached = [document.definitions[0]];
  for (const definition of reached) {
    visit(definition, {
      VariableDefinition: () => false,
      Variable: ({ name }) => void used.variables.add(name.value),
      FragmentSpread({ name: { value: name } }) {
        if (skipped.has(name) || used.fragments.has(name)) return;
        used.fragments.add(name);
        reached.push(
          ...document.definitions.filter((one) => one.kind === Kind.FRAGMENT_DEFINITION && one.name.value === name),
        );
      },
    });
  }
  return used;
}

function isTypename(selection: SelectionNode): selection is FieldNode {
  return selection.kind === Kind.FIELD && selection.name.value === '__typename';
}

function hasDirective({ directives = [] }: SelectionNode, name: string): boolean {
  return directives.some((directive) => directive.name.value === name);
}

// The fields and arguments that an operation reaches. A fragment's types follow from its own condition, so each
// definition is walked once, as it was scanned.

import { Char } from './chars.js';
import { SpreadResolver } from './expand/spread-resolver.js';
import type { Normalization } from './normalization.js';
import type { Usage } from './result.js';
import type { FragmentDefinition } from './scan/definitions.js';
import { Flag, type Member, NONE, type Schema } from './schema.js';
import { hasTypeCondition, headNameEnd } from './tree/heads.js';
import { Empty, Kind, type List, type Node } from './tree/tree.js';

export interface Coordinates {
  coordinates: string[];
  deprecated: string[];
}

export function coordinatesOf({ members }: Usage, schema: Schema): Coordinates {
  const named = (some: readonly Member[]): string[] => some.map((member) => schema.coordinate(member));
  return { coordinates: named(members), deprecated: named(members.filter((member) => schema.isDeprecated(member))) };
}

/** Call this before the algorithm runs, because that changes the tree. */
export function findUsage(normalization: Normalization, schema: Schema): Usage {
  const { tree, operation } = normalization;
  const { bytes } = tree.text;
  const resolver = new SpreadResolver(normalization, undefined);
  const found = new Set<Member>();
  const reached = new Set<FragmentDefinition>();
  const conditionOf = (fragment: Node): Member =>
    schema.type(bytes, tree.headStart(fragment), headNameEnd(tree, fragment));

  function addField(node: Node, type: Member): void {
    let end = headNameEnd(tree, node);
    const field = schema.member(type, bytes, tree.headStart(node), end);
    if (field === NONE || schema.has(field, Flag.Introspection)) return;
    found.add(field);
    // The head goes on with `(a:,b:)`.
    while (end < tree.headEnd(node) && (bytes[end] === Char.OpenParen || bytes[end] === Char.Comma)) {
      const colon = bytes.indexOf(Char.Colon, end);
      found.add(schema.member(field, bytes, end + 1, colon));
      end = colon + 1;
    }
  }

  function walk(list: List, type: Member): void {
    for (let slot = tree.first(list), end = tree.end(list); slot < end; slot++) {
      const node = tree.slots[slot];
      const kind = tree.kind(node);
      if (kind === Kind.FragmentName) {
        const definition = resolver.lookUp(node);
        if (definition) reached.add(definition);
      } else if (kind !== Kind.Field) {
        walk(tree.children(node), kind === Kind.Fragment && hasTypeCondition(tree, node) ? conditionOf(node) : type);
      } else {
        addField(node, type);
        if (tree.children(node) !== Empty.List)
          walk(tree.children(node), schema.typeInside(type, bytes, tree.headStart(node), headNameEnd(tree, node)));
      }
    }
  }

  walk(tree.children(operation.root), schema.root(operation.type));
  for (const { fragment } of reached) walk(tree.children(fragment), conditionOf(fragment));
  found.delete(NONE);
  return { schemaId: schema.id, members: [...found].sort((a, b) => a - b) };
}

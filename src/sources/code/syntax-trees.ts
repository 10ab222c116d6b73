// Prints the GraphQL syntax trees that code generators write as object literals.

import type { Node } from '@babel/types';
import { type ASTNode, print } from 'graphql/language/index.js';
import { propertyNameOf, unwrap } from './expressions.js';

/** Gives undefined unless all of the definitions are written out. */
export function printDefinitions(nodes: Node[]): string | undefined {
  try {
    return nodes.map((node) => print(literalOf(node) as ASTNode)).join('\n');
  } catch {
    // The printer also throws, for an object that is no syntax tree.
    return undefined;
  }
}

function literalOf(wrapped: Node | null): unknown {
  const node = wrapped && unwrap(wrapped);
  switch (node?.type) {
    case 'StringLiteral':
    case 'NumericLiteral':
    case 'BooleanLiteral':
      return node.value;
    case 'NullLiteral':
      return undefined;
    case 'ArrayExpression':
      return node.elements.map(literalOf);
    case 'ObjectExpression':
      return Object.fromEntries(node.properties.map(entryOf));
    default:
      if (node?.type === 'Identifier' && node.name === 'undefined') return undefined;
      throw new TypeError('The value is known only at run time.');
  }
}

function entryOf(property: Node): [string, unknown] {
  const key = property.type === 'ObjectProperty' ? propertyNameOf(property.key, property.computed) : undefined;
  if (property.type === 'ObjectProperty' && key !== undefined) return [key, literalOf(property.value)];
  throw new TypeError('The property is known only at run time.');
}

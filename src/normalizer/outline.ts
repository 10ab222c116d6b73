import { Budget } from './limits.js';
import type { OperationDefinition, SelectionsInfo } from './scan/definitions.js';
import { Nonstandard, scan } from './scan/index.js';
import { Lexer } from './scan/lexer.js';
import { Scanner } from './scan/scanner.js';
import type { Node } from './tree/tree.js';
import { sharedTree as tree } from './tree/tree.js';

export interface DefinitionSource {
  readonly name: string | null;
  readonly text: string;
  /** The names of the fragments that this definition spreads directly. */
  readonly spreads: string[];
}

export interface Outline {
  readonly operations: DefinitionSource[];
  readonly fragments: DefinitionSource[];
}

/**
 * Splits a document into its definitions, so that an operation can be put together from several files. Throws
 * `SignatureError`.
 */
export function outline(document: string, lenient: boolean): Outline {
  try {
    // The document is scanned twice. The first scan throws the same errors as signing would. The second collects every
    // definition with its text, which signing does not keep.
    scan(tree, document, undefined, lenient ? Nonstandard.Read : Nonstandard.Mention, new Budget());
    tree.clear();
    const lexer = new Lexer(document, tree.text, lenient);
    const result: Outline = { operations: [], fragments: [] };
    let operation: OperationDefinition | undefined;
    const scanner = new Scanner(lexer, tree, { offer: (offered) => (operation = offered) }, new Budget());
    while (!lexer.isAtEnd()) {
      const start = lexer.position;
      operation = undefined;
      scanner.readDefinition();
      const { name, body } = operation ?? scanner.fragments[scanner.fragments.length - 1];
      result[operation ? 'operations' : 'fragments'].push(
        describe(name, body, tree.text.readUtf8(start, lexer.position)),
      );
    }
    return result;
  } finally {
    tree.clear();
  }
}

function describe(name: Node | undefined, { spreads }: SelectionsInfo, text: string): DefinitionSource {
  return {
    name: name === undefined ? null : tree.headText(name),
    text,
    spreads: spreads.map(({ node }) => tree.headText(node)),
  };
}

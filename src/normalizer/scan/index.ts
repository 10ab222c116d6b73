import { SignatureError } from '../errors.js';
import type { Budget } from '../limits.js';
import type { Tree } from '../tree/tree.js';
import type { Duplicates, FragmentDefinition } from './definitions.js';
import { Lexer } from './lexer.js';
import { OperationChooser } from './operation-chooser.js';
import { Scanner } from './scanner.js';

/**
 * What to do with syntax that some servers accept but graphql-js refuses. Each kind has a real source:
 *
 * - `a {}`: the draft specification, and graphql 17.1
 * - `a()`: gqlparser up to 2.5.11
 * - `first:5after:"x"`: graphql-ruby
 * - a line break inside a string: graphql-ruby before 2.3
 * - `...Pic(size: 3)`: gqlparser, and graphql 17.1 behind a flag
 * - `*` or `?` as a value: OpenTelemetry's redacted documents
 */
export const enum Nonstandard {
  Refuse,
  /** Refuse, and say that `lenient` would read it. */
  Mention,
  Read,
}

export interface Scanned {
  readonly lexer: Lexer;
  readonly fragments: FragmentDefinition[];
  readonly operations: OperationChooser;
  readonly duplicates: Duplicates;
}

/**
 * Scans the document into the tree, which must be empty. If the document cannot be read, even leniently, the error is
 * the one that the strict grammar gives.
 */
export function scan(
  tree: Tree,
  document: string,
  operationName: string | null | undefined,
  nonstandard: Nonstandard,
  budget: Budget,
  duplicates: Duplicates = 'first',
): Scanned {
  const isLenient = nonstandard !== Nonstandard.Refuse;
  const lexer = new Lexer(document, tree.text, isLenient);
  const operations = new OperationChooser(tree, operationName, duplicates);
  let isReadable = false;
  try {
    const fragments = new Scanner(lexer, tree, operations, budget).readDocument();
    if (!lexer.isNonstandard || nonstandard === Nonstandard.Read) return { lexer, fragments, operations, duplicates };
    isReadable = true;
  } catch (error) {
    if (!lexer.isNonstandard || !(error instanceof SignatureError)) throw error;
  }
  tree.clear();
  try {
    return scan(tree, document, operationName, Nonstandard.Refuse, budget, duplicates);
  } catch (error) {
    throw isReadable && error instanceof SignatureError ? new NonstandardSyntaxError(error) : error;
  }
}

/** An error that lenient reading would not give. */
export class NonstandardSyntaxError extends SignatureError {
  constructor(strict: SignatureError) {
    super(strict.code, `${strict.message} Some servers take this syntax: set "lenient" to read it.`, strict);
  }
}

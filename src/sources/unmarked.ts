// Reports the operations in code that nothing marks as GraphQL, so that they are not silently missed.

import { parse, print, visit } from 'graphql/language/index.js';
import { type SourceDocument, tryOutline } from './document.js';
import type { FragmentPool } from './fragments.js';
import { DocumentError, type Problems } from './problems.js';
import type { SourceFile } from './source-files.js';

const IN_STRING = 'A string seems to be an operation. Put /* GraphQL */ before it to have it read.';
const IN_SYNTAX_TREE = 'An operation is compiled to a syntax tree here. Name the file that it was compiled from too.';

export interface Unmarked {
  readonly file: SourceFile;
  readonly line: number;
  readonly isSyntaxTree: boolean;
  /** Undefined if a part of it is known only at run time. */
  readonly text: string | undefined;
}

/**
 * A generated copy is not reported. That is a text whose definitions all belong to one operation that was found
 * elsewhere, or are all fragments that were found elsewhere.
 */
export function reportUnmarked(
  unmarked: Unmarked[],
  documents: SourceDocument[],
  pool: FragmentPool,
  problems: Problems,
): void {
  if (unmarked.length === 0) return;
  const canonical = memoized(canonicalOf);
  const split = memoized((text) => {
    const found = tryOutline(text, true);
    const textsOf = (definitions: { text: string }[]): string[] => definitions.map((one) => canonical(one.text));
    return found && { operations: textsOf(found.operations), fragments: textsOf(found.fragments) };
  });
  const fragments = new Set(documents.flatMap((document) => document.fragments.map(({ text }) => canonical(text))));
  const originals = new Map<string, Set<string>>();
  for (const document of documents) {
    for (const operation of document.operations) {
      const key = canonical(operation.text);
      try {
        originals.set(key, (originals.get(key) ?? new Set<string>()).add(pool.complete(document, operation)));
      } catch (error) {
        // The operation is reported where it is written, and its copies add nothing to that.
        if (!(error instanceof DocumentError)) throw error;
        originals.set(key, originals.get(key) ?? new Set([operation.text]));
      }
    }
  }
  const isCopy = memoized((text): boolean => {
    const copy = split(text);
    if (!copy) return false;
    if (copy.operations.length === 0) return copy.fragments.every((fragment) => fragments.has(fragment));
    const agrees = (original: string): boolean => {
      const known = split(original)?.fragments ?? [];
      // A generator may also write fragments that this operation does not reach.
      const names = new Set(known.map(headOf));
      return copy.fragments.every((one) => (names.has(headOf(one)) ? known.includes(one) : fragments.has(one)));
    };
    return copy.operations.every((operation) => [...(originals.get(operation) ?? [])].some(agrees));
  });
  for (const { file, line, isSyntaxTree, text } of unmarked) {
    if (text !== undefined && isCopy(text)) continue;
    problems.add('unresolved', `${file.name}:${line}`, isSyntaxTree ? IN_SYNTAX_TREE : IN_STRING);
  }
}

/** The keyword and the name. */
const headOf = (fragment: string): string => fragment.split(' ', 2).join(' ');

/** Code generators repeat a definition with another layout, and may add `__typename` or drop `@_unmask`. */
function canonicalOf(definition: string): string {
  try {
    return print(
      visit(parse(definition, { noLocation: true }), {
        Field: ({ name, alias }) => (name.value === '__typename' && !alias ? null : undefined),
        Directive: ({ name }) => (name.value === '_unmask' ? null : undefined),
      }),
    );
  } catch {
    // graphql's parser refuses nonstandard syntax. Such texts agree only if they are identical.
    return definition;
  }
}

function memoized<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    const result = results.get(text) ?? compute(text);
    results.set(text, result);
    return result;
  };
}

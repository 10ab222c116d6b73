// Reports the operations in code that nothing marks as GraphQL, so that they are not silently missed.

import type { SourceDocument } from './document.js';
import type { Problems } from './problems.js';
import type { SourceFile } from './source-files.js';

const IN_STRING = 'A string seems to be an operation. Put /* GraphQL */ before it to have it read.';
const IN_SYNTAX_TREE = 'An operation is compiled to a syntax tree here. Name the file that it was compiled from too.';

export interface Unmarked {
  readonly file: SourceFile;
  readonly line: number;
  readonly name: string | undefined;
  /** Undefined if the operation is a syntax tree instead of a string. */
  readonly text: string | undefined;
}

/** Code generators repeat operations with another layout, and may add `__typename`. */
const condense = (text: string): string => text.replace(/#.*|[\s,]+|__typename/g, '');

/** A generated copy of an operation that was found elsewhere is not reported. */
export function reportUnmarked(unmarked: Unmarked[], documents: SourceDocument[], problems: Problems): void {
  const textsByName = new Map<string | null, string[]>();
  for (const { name, text } of documents.flatMap(({ operations }) => operations)) {
    const texts = textsByName.get(name) ?? [];
    texts.push(text);
    textsByName.set(name, texts);
  }
  for (const { file, line, name, text } of unmarked) {
    const namesakes = textsByName.get(name ?? null) ?? [];
    const isCopy = namesakes.some((known) => text === undefined || condense(text).includes(condense(known)));
    if (!isCopy) problems.add('unresolved', `${file.name}:${line}`, text === undefined ? IN_SYNTAX_TREE : IN_STRING);
  }
}

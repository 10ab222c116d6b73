// The one form that every kind of source is read into.

import { type DefinitionSource, type Outline, outline, SignatureError } from '../normalizer/index.js';
import type { SourceFile } from './source-files.js';

const IGNORED = /(?:[\s,]+|#[^\r\n]*)*/y;
const FRAGMENT_NAME = /\bfragment\s+(\w+)\s+on\b/g;
const EXECUTABLE_DEFINITION =
  /^[ \t]*(?:(?:query|mutation|subscription)(?: \w+\s*[({@]|\s*\{|\s*\(\s*\$)|fragment \w+ on \w+\s*[{@])/m;

export interface Definition extends DefinitionSource {
  /** The line of the file on which it starts. A manifest's entries have none. */
  readonly line?: number | undefined;
}

export interface Definitions {
  readonly operations: Definition[];
  readonly fragments: Definition[];
  /** Fragments whose text is not known. They are listed so that no other fragment is taken in their place. */
  readonly unknownFragments?: string[];
}

/** A GraphQL file, a template in code, or an entry of a manifest. */
export interface SourceDocument extends Definitions {
  readonly file: SourceFile;
  /** `sent` is the text exactly as a client sends it: a manifest's entry, or what Relay's compiler made. */
  readonly kind: 'graphql' | 'code' | 'sent';
  /** The documents that it interpolates or names with `#import`. */
  readonly imports: SourceDocument[];
  readonly id?: string | undefined;
  readonly clientName?: string | undefined;
  /** For a `graphql` tag, which Relay's compiler may have replaced: whether its file imports Relay. */
  readonly graphqlTag?: { readonly isRelay: boolean } | undefined;
  readonly importsHoudini?: boolean | undefined;
  /** The file that Relay's compiler made, when the text comes from there. */
  readonly generatedFile?: string | undefined;
}

/** From `offset` on, a document's text comes from this line of its file. */
export interface LineStart {
  readonly offset: number;
  readonly line: number;
}

export function lineStarts(text: string): LineStart[] {
  const offsets = Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length);
  return [0, ...offsets].map((offset, index) => ({ offset, line: index + 1 }));
}

/** Splits a text into its definitions, each with its line. Throws `SignatureError`. */
export function splitDefinitions(text: string, lines: LineStart[], lenient: boolean): Definitions {
  if (skipIgnored(text, 0) === text.length) return { operations: [], fragments: [] };
  const found = outlineOrAdvise(text, lenient);
  const result: Definitions = { operations: [], fragments: [] };
  let offset = 0;
  let lineIndex = 0;
  // An outline has no positions, but its two lists are in order and together cover the text.
  for (let left = found.operations.length + found.fragments.length; left > 0; left--) {
    offset = skipIgnored(text, offset);
    const fragment = found.fragments.at(result.fragments.length);
    const isFragment =
      fragment && (text.startsWith(fragment.text, offset) || !found.operations[result.operations.length]);
    const definition = isFragment ? fragment : found.operations[result.operations.length];
    while (lines[lineIndex + 1]?.offset <= offset) lineIndex++;
    result[isFragment ? 'fragments' : 'operations'].push({ ...definition, line: lines[lineIndex].line });
    offset += definition.text.length;
  }
  return result;
}

/** What is known of a text that cannot be split. */
export function unknownDefinitions(text: string): Definitions {
  return {
    operations: [],
    fragments: [],
    unknownFragments: Array.from(text.matchAll(FRAGMENT_NAME), ([, name]) => name),
  };
}

/** Whether a text that holds a schema also seems to hold an operation or a fragment. */
export function hasExecutableDefinition(text: string): boolean {
  return EXECUTABLE_DEFINITION.test(text);
}

function skipIgnored(text: string, offset: number): number {
  IGNORED.lastIndex = offset;
  return IGNORED.test(text) ? IGNORED.lastIndex : offset;
}

/** The normalizer's advice on nonstandard syntax is written for the HTTP API, so the command gives its own. */
function outlineOrAdvise(text: string, lenient: boolean): Outline {
  try {
    return outline(text, lenient);
  } catch (error) {
    if (lenient || !(error instanceof SignatureError) || !tryOutline(text, true)) throw error;
    const message = 'Syntax Error: Only some servers take this syntax. Give --lenient to read it.';
    throw new SignatureError(error.code, message, error);
  }
}

/** Gives undefined unless the text is a document. */
export function tryOutline(text: string, lenient: boolean): Outline | undefined {
  try {
    return outline(text, lenient);
  } catch (error) {
    if (error instanceof SignatureError) return undefined;
    throw error;
  }
}

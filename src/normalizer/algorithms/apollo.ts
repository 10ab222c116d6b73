// Apollo's two signature formats. Both print the chosen operation after the fragments that it reaches. We print them
// ourselves, because the output of Apollo's own package depends on which version of graphql is installed.

import { createHash } from 'node:crypto';
import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Normalization } from '../normalization.js';
import { ApolloPrinter, compareNames, type PrintedDefinition, type PrintRules } from './apollo-printer.js';

const LEGACY_RULES: PrintRules = {
  keepsAliases: false,
  keepsDescriptions: true,
  keepsObjectKeys: false,
  sortsAllDirectives: false,
  sortsInlineFragments: false,
  maxLineLength: 80,
};

const ENHANCED_RULES: PrintRules = {
  keepsAliases: true,
  keepsDescriptions: false,
  keepsObjectKeys: true,
  sortsAllDirectives: true,
  sortsInlineFragments: true,
  maxLineLength: Number.POSITIVE_INFINITY,
};

/**
 * Prints what Apollo's `usageReportingSignature` returns with graphql 16.15. If several operations share a name, it
 * takes the last. If several fragments do, it prints them all but follows only the last one's spreads.
 */
export function apollo(normalization: Normalization): number {
  const definitions = printWithinLimits(normalization, LEGACY_RULES);
  const operation = definitions.findLast(isChosenBy(normalization)) as PrintedDefinition;
  const fragments = definitions.filter(({ isFragment }) => isFragment);
  const reached = reachedNames(operation, byName(fragments));
  return write(normalization, fragments, reached, operation);
}

/**
 * Prints the text that Apollo Router 2 reports by default. If several definitions share a name, it takes the first.
 *
 * - The fragments that the operation reaches come first, by name, and then the operation. Nothing is inlined or merged.
 *   A query with no name, variables or directives is only its selection set.
 * - Variables, arguments and directives are sorted by name. Variables and arguments are joined by commas.
 * - A string becomes `""`, a number `0` and a list `[]`. An object keeps its keys in their order. Other values stay.
 * - A selection set lists plain fields, aliased fields, spreads and inline fragments, in that order. Each group is sorted
 *   by its name, alias or type condition. A fragment with no condition comes first. Sorts are stable, by bytes.
 * - A space stands only between two fields, if the first ends in a letter, digit or `_`.
 */
export function apolloEnhanced(normalization: Normalization): number {
  const definitions = printWithinLimits(normalization, ENHANCED_RULES);
  const operation = definitions.find(isChosenBy(normalization)) as PrintedDefinition;
  const fragments = byName(definitions.filter(({ isFragment }) => isFragment).reverse());
  return write(normalization, [...fragments.values()], reachedNames(operation, fragments), operation);
}

/** The operation's ID in Apollo's reports. */
export function apolloId(operationName: string | null, text: Uint8Array): string {
  return createHash('sha1')
    .update(`# ${operationName ?? '-'}\n`)
    .update(text)
    .digest('hex');
}

function printWithinLimits(normalization: Normalization, rules: PrintRules): PrintedDefinition[] {
  const definitions = new ApolloPrinter(normalization, rules).printDefinitions();
  // The result is not used. Expanding gives these algorithms the same limits and warnings as the others.
  expand(normalization, BareFragments.Dissolve);
  return definitions;
}

function isChosenBy({ operationName }: Normalization): (definition: PrintedDefinition) => boolean {
  return ({ isFragment, name }) => !isFragment && name === operationName;
}

/** Indexes fragments by name. If two share a name, the later one wins. */
function byName(fragments: PrintedDefinition[]): Map<string | null, PrintedDefinition> {
  return new Map(fragments.map((fragment) => [fragment.name, fragment]));
}

function reachedNames(operation: PrintedDefinition, fragments: Map<string | null, PrintedDefinition>): Set<string> {
  const reached = new Set(operation.spreads);
  // This is a breadth-first search: a loop over a `Set` also visits the items that are added during the loop.
  for (const name of reached) for (const spread of fragments.get(name)?.spreads ?? []) reached.add(spread);
  return reached;
}

/**
 * Appends the reached fragments, sorted by name, and then the operation. Returns where they start.
 */
function write(
  normalization: Normalization,
  fragments: PrintedDefinition[],
  reached: Set<string>,
  operation: PrintedDefinition,
): number {
  const used = fragments.filter(({ name }) => reached.has(name ?? ''));
  used.sort((a, b) => compareNames(a.name ?? '', b.name ?? ''));
  const { text } = normalization.tree;
  const start = text.length;
  text.appendString(used.map((fragment) => fragment.text).join('') + operation.text);
  return start;
}

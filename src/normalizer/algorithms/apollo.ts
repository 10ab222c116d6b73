// Apollo's two signature formats. Both print the chosen operation after the fragments that it reaches.
// They are printed here, because the result of Apollo's own package depends on the version of graphql beside it.

import { createHash } from 'node:crypto';
import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Job } from '../job.js';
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
 * What `usageReportingSignature` returns with graphql 16.15. Of several definitions with one name, it takes the last
 * operation and follows the last fragment's spreads, but prints all of the fragments.
 */
export function apollo(job: Job): number {
  const definitions = printWithinLimits(job, LEGACY_RULES);
  const operation = definitions.findLast(isChosenBy(job)) as PrintedDefinition;
  const fragments = definitions.filter(({ isFragment }) => isFragment);
  const reached = reachedNames(operation, byName(fragments));
  return write(job, fragments, reached, operation);
}

/** The text that Apollo Router 2 reports by default. Of several definitions with one name, it takes the first. */
export function apolloEnhanced(job: Job): number {
  const definitions = printWithinLimits(job, ENHANCED_RULES);
  const operation = definitions.find(isChosenBy(job)) as PrintedDefinition;
  const fragments = byName(definitions.filter(({ isFragment }) => isFragment).reverse());
  return write(job, [...fragments.values()], reachedNames(operation, fragments), operation);
}

/** The operation's ID in Apollo's reports. */
export function apolloId(operationName: string | null, text: Uint8Array): string {
  return createHash('sha1')
    .update(`# ${operationName ?? '-'}\n`)
    .update(text)
    .digest('hex');
}

function printWithinLimits(job: Job, rules: PrintRules): PrintedDefinition[] {
  const definitions = new ApolloPrinter(job, rules).printDefinitions();
  // The result is not used. Expanding gives these algorithms the same limits and warnings as the others.
  expand(job, BareFragments.Dissolve);
  return definitions;
}

function isChosenBy({ operationName }: Job): (definition: PrintedDefinition) => boolean {
  return ({ isFragment, name }) => !isFragment && name === operationName;
}

/** Of two with one name, the later wins. */
function byName(fragments: PrintedDefinition[]): Map<string | null, PrintedDefinition> {
  return new Map(fragments.map((fragment) => [fragment.name, fragment]));
}

function reachedNames(operation: PrintedDefinition, fragments: Map<string | null, PrintedDefinition>): Set<string> {
  const reached = new Set(operation.spreads);
  // A loop over a set also visits what is added meanwhile.
  for (const name of reached) for (const spread of fragments.get(name)?.spreads ?? []) reached.add(spread);
  return reached;
}

/** Appends the reached fragments by name, and then the operation. Returns where they start in the job's text. */
function write(job: Job, fragments: PrintedDefinition[], reached: Set<string>, operation: PrintedDefinition): number {
  const used = fragments.filter(({ name }) => reached.has(name ?? ''));
  used.sort((a, b) => compareNames(a.name ?? '', b.name ?? ''));
  const { text } = job.tree;
  const start = text.length;
  text.appendString(used.map((fragment) => fragment.text).join('') + operation.text);
  return start;
}

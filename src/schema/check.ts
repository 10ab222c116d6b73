// Which operations each change between two schemas affects.

import { type Change, findChanges, removeNewlyInaccessible } from './changes.js';
import { CoordinateIndex } from './coordinates.js';
import { inspectOperation } from './inspect.js';
import { MergeChecker } from './merging.js';
import type { SchemaModel } from './model.js';
import { type ParsedOperation, parseNormalized } from './parse-normalized.js';
import { TriggerMatcher } from './trigger-matcher.js';
import type { Use } from './use.js';

export type Impact = 'breaks' | 'may-break';

export interface CheckedChange<Operation> {
  readonly coordinate: string;
  readonly description: string;
  readonly verdict: Impact | 'safe';
  readonly affected: Map<Operation, Impact>;
}

/** The changes that break operations come first, and the safe ones last. */
export function checkChanges<Operation extends { readonly texts: readonly string[] }>(
  before: SchemaModel,
  after: SchemaModel,
  operations: Operation[],
): CheckedChange<Operation>[] {
  removeNewlyInaccessible(before, after);
  const changes = findChanges(before, after);
  const index = new CoordinateIndex(before);
  const matcher = new TriggerMatcher<Change>();
  for (const change of changes) {
    for (const coordinate of change.affects) matcher.add(change, index.triggersOf(coordinate) ?? new Map());
    matcher.add(change, new Map(change.references?.map((one) => [one, { verdict: 'possibly-used', way: 'key' }])));
  }

  const affectedBy = new Map(changes.map((change) => [change, new Map<Operation, Impact>()]));
  // For a change, the type or field whose directive is the only sign that some operation is affected.
  const guessedFrom = new Map<Change, string>();
  for (const operation of operations) {
    for (const parsed of operation.texts.map(parseNormalized)) {
      for (const [change, { impact, use }] of parsed ? impactsOn(parsed, before, after, matcher) : []) {
        const affected = affectedBy.get(change);
        if (affected?.get(operation) !== 'breaks') affected?.set(operation, impact);
        if (use.way === 'name' && use.via) guessedFrom.set(change, use.via);
      }
    }
  }

  const checked = [...affectedBy]
    .filter(([change, affected]) => !change.onlyIfMerged || affected.size > 0)
    .map(([change, affected]): CheckedChange<Operation> => {
      const impacts = new Set(affected.values());
      const verdict = impacts.has('breaks') ? 'breaks' : impacts.has('may-break') ? 'may-break' : 'safe';
      const source = verdict === 'may-break' && guessedFrom.get(change);
      const doubt = source ? ` The answer is incomplete: a directive on ${source} seems to need it.` : '';
      return { coordinate: change.coordinate, description: change.description + doubt, verdict, affected };
    });
  const order = ['breaks', 'may-break', 'safe'];
  return checked.sort((a, b) => order.indexOf(a.verdict) - order.indexOf(b.verdict));
}

/** The rules that a text breaks under a schema. If it ran all the same, the schema's file is stale or incomplete. */
export function rulesBrokenBy(text: string, types: SchemaModel): string[] {
  const parsed = parseNormalized(text);
  return parsed ? [...inspectOperation(parsed, types).errors.values()].flat() : [];
}

function impactsOn(
  operation: ParsedOperation,
  before: SchemaModel,
  after: SchemaModel,
  matcher: TriggerMatcher<Change>,
): Map<Change, { impact: Impact; use: Use }> {
  const old = inspectOperation(operation, before);
  let merging: MergeChecker | undefined;
  const candidates = [...matcher.match(old.references)].filter(([{ onlyIfMerged, coordinate }]) => {
    if (!onlyIfMerged) return true;
    merging ??= new MergeChecker(operation, before, after);
    return merging.mayConflict(coordinate);
  });
  const impacts = new Map<Change, { impact: Impact; use: Use }>();
  for (const [change, use] of candidates)
    impacts.set(change, { impact: old.references.has(change.breaks ?? '') ? 'breaks' : 'may-break', use });
  if (candidates.length === 0) return impacts;
  // An operation that the old schema file does not cover may still run, as with generated fields. So only new errors count.
  for (const [node, rules] of inspectOperation(operation, after).errors) {
    const context = old.context.get(node) ?? [];
    const newRules = rules.filter((rule) => !old.errors.get(node)?.includes(rule));
    for (const [change, use] of candidates) {
      if (newRules.some((rule) => change.explains?.(rule, context)))
        impacts.set(change, { impact: old.errors.size === 0 ? 'breaks' : 'may-break', use });
    }
  }
  return impacts;
}

import type { Triggers } from './coordinates.js';
import { stronger, type Use } from './use.js';

/** Finds which of many targets an operation's references trigger, in time that does not grow with their number. */
export class TriggerMatcher<Target> {
  private readonly byReference = new Map<string, [Target, Use][]>();

  add(target: Target, triggers: Triggers): void {
    for (const [reference, use] of triggers) {
      const targets = this.byReference.get(reference) ?? [];
      this.byReference.set(reference, targets);
      targets.push([target, use]);
    }
  }

  match(references: Iterable<string>, uses = new Map<Target, Use>()): Map<Target, Use> {
    for (const reference of references) {
      for (const [target, use] of this.byReference.get(reference) ?? [])
        uses.set(target, stronger(uses.get(target), use));
    }
    return uses;
  }
}

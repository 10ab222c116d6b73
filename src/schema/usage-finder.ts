import { CoordinateIndex, type Deprecation, type Triggers } from './coordinates.js';
import { inspectOperation } from './inspect.js';
import { parseText } from './parse-text.js';
import type { Types } from './types.js';
import { stronger, type Use, type Uses } from './use.js';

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

/** Finds out from operations' stored texts how they use one coordinate, or the schema's deprecated members. */
export class UsageFinder {
  private readonly index: CoordinateIndex;
  private deprecatedMatcher: TriggerMatcher<string> | undefined;

  constructor(private readonly types: Types) {
    this.index = new CoordinateIndex(types);
  }

  get deprecations(): Deprecation[] {
    return this.index.deprecations;
  }

  /**
   * `operations` has the texts of each operation. Without a `coordinate`, it looks for the deprecated members.
   * Returns undefined if the schema lacks the coordinate.
   */
  find(operations: string[][], coordinate: string | undefined): Uses[] | undefined {
    if (coordinate !== undefined && !this.index.triggersOf(coordinate)) return undefined;
    if (coordinate === undefined)
      this.deprecatedMatcher ??= this.matcherFor(this.deprecations.map((one) => one.coordinate));
    const matcher = coordinate === undefined ? this.deprecatedMatcher : this.matcherFor([coordinate]);
    return operations.map((texts) => {
      const uses: Uses = new Map();
      for (const text of texts) {
        const operation = parseText(text);
        if (operation) matcher?.match(inspectOperation(operation, this.types).references, uses);
      }
      return uses;
    });
  }

  private matcherFor(coordinates: string[]): TriggerMatcher<string> {
    const matcher = new TriggerMatcher<string>();
    for (const coordinate of coordinates) matcher.add(coordinate, this.index.triggersOf(coordinate) ?? new Map());
    return matcher;
  }
}

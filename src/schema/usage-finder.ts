import { CoordinateIndex, type Deprecation } from './coordinates.js';
import { inspectOperation } from './inspect.js';
import type { SchemaModel } from './model.js';
import { parseNormalized } from './parse-normalized.js';
import { TriggerMatcher } from './trigger-matcher.js';
import type { Uses } from './use.js';

/** Finds out from operations' stored texts how they use one coordinate, or the schema's deprecated members. */
export class UsageFinder {
  private readonly index: CoordinateIndex;
  private deprecatedMatcher: TriggerMatcher<string> | undefined;

  constructor(private readonly types: SchemaModel) {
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
    if (coordinate !== undefined && !this.has(coordinate)) return undefined;
    if (coordinate === undefined)
      this.deprecatedMatcher ??= this.matcherFor(this.deprecations.map((one) => one.coordinate));
    const matcher = coordinate === undefined ? this.deprecatedMatcher : this.matcherFor([coordinate]);
    return operations.map((texts) => {
      const uses: Uses = new Map();
      for (const text of texts) {
        const operation = parseNormalized(text);
        if (operation) matcher?.match(inspectOperation(operation, this.types).references, uses);
      }
      return uses;
    });
  }

  has(coordinate: string): boolean {
    return this.index.triggersOf(coordinate) !== undefined;
  }

  private matcherFor(coordinates: string[]): TriggerMatcher<string> {
    const matcher = new TriggerMatcher<string>();
    for (const coordinate of coordinates) matcher.add(coordinate, this.index.triggersOf(coordinate) ?? new Map());
    return matcher;
  }
}

import type { Budget, Cost } from './limits.js';
import type { Usage } from './result.js';
import type { Duplicates, FragmentDefinition, OperationDefinition } from './scan/definitions.js';
import type { Scanned } from './scan/index.js';
import type { Lexer } from './scan/lexer.js';
import type { Schema } from './schema.js';
import type { Tree } from './tree/tree.js';
import { Warnings } from './warnings.js';

/** One scanned document and its chosen operation, with the work done on it so far. */
export class Normalization {
  readonly lexer: Lexer;
  readonly fragments: FragmentDefinition[];
  readonly duplicates: Duplicates;
  readonly operation: OperationDefinition;
  readonly isOnlyOperation: boolean;
  readonly warnings: Warnings;
  readonly cost: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  /** Set only if the caller asked for the coordinates. */
  usage: Usage | undefined = undefined;
  private readonly remaining: Cost;

  constructor(
    readonly tree: Tree,
    { lexer, fragments, operations, duplicates }: Scanned,
    readonly schema: Schema | undefined,
    private readonly budget: Budget,
  ) {
    this.lexer = lexer;
    this.fragments = fragments;
    this.duplicates = duplicates;
    this.operation = operations.choose();
    this.isOnlyOperation = operations.count === 1;
    this.warnings = new Warnings(tree);
    this.remaining = budget.remaining();
    if (lexer.isNonstandard) this.warnings.add('NonstandardSyntax', this.operation.root);
  }

  get operationName(): string | null {
    const { name } = this.operation;
    return name === undefined ? null : this.tree.headText(name);
  }

  chargeSelections(count: number): void {
    this.cost.selections += count;
    if (this.cost.selections > this.remaining.selections) throw this.errorFor('selections');
  }

  chargeText(byteCount: number): void {
    this.cost.textBytes += byteCount;
    if (this.cost.textBytes > this.remaining.textBytes) throw this.errorFor('textBytes');
  }

  chargeToken(): void {
    if (++this.cost.tokens > this.remaining.tokens) throw this.errorFor('tokens');
  }

  private errorFor(measure: keyof Cost): unknown {
    return this.budget.errorFor(measure, this.cost[measure]);
  }
}

import type { Budget, Cost } from './limits.js';
import type { FragmentDefinition, Operation } from './scan/definitions.js';
import type { Scanned } from './scan/index.js';
import type { Lexer } from './scan/lexer.js';
import type { Schema } from './schema.js';
import type { Tree } from './tree/tree.js';
import type { Usage } from './usage.js';
import { Warnings } from './warnings.js';

/** One scanned document and its chosen operation, with the work done on it so far. */
export class Job {
  readonly lexer: Lexer;
  readonly fragments: FragmentDefinition[];
  readonly operation: Operation;
  readonly isOnlyOperation: boolean;
  readonly warnings: Warnings;
  readonly cost: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  /** Only if it was asked for. */
  usage: Usage | undefined = undefined;
  private readonly room: Cost;

  constructor(
    readonly tree: Tree,
    { lexer, fragments, operations }: Scanned,
    readonly schema: Schema | undefined,
    private readonly budget: Budget,
  ) {
    this.lexer = lexer;
    this.fragments = fragments;
    this.operation = operations.choose();
    this.isOnlyOperation = operations.count === 1;
    this.warnings = new Warnings(tree);
    this.room = budget.room();
    if (lexer.isNonstandard) this.warnings.add('NonstandardSyntax', this.operation.root);
  }

  get operationName(): string | null {
    const { name } = this.operation;
    return name === undefined ? null : this.tree.headText(name);
  }

  chargeSelections(count: number): void {
    this.cost.selections += count;
    if (this.cost.selections > this.room.selections) throw this.refusal('selections');
  }

  chargeText(byteCount: number): void {
    this.cost.textBytes += byteCount;
    if (this.cost.textBytes > this.room.textBytes) throw this.refusal('textBytes');
  }

  chargeToken(): void {
    if (++this.cost.tokens > this.room.tokens) throw this.refusal('tokens');
  }

  private refusal(measure: keyof Cost): unknown {
    return this.budget.refusal(measure, this.cost[measure]);
  }
}

import type { Budget, Cost } from './limits.js';
import type { FragmentDefinition, Operation } from './scan/definitions.js';
import { Lexer } from './scan/lexer.js';
import { OperationChooser } from './scan/operation-chooser.js';
import { Scanner } from './scan/scanner.js';
import type { Tree } from './tree/tree.js';
import { Warnings } from './warnings.js';

/** One scanned document and its chosen operation, with the work done on it so far. */
export class Job {
  readonly lexer: Lexer;
  readonly fragments: FragmentDefinition[];
  readonly operation: Operation;
  readonly warnings: Warnings;
  readonly cost: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  private readonly allowance: Cost;

  constructor(
    readonly tree: Tree,
    source: string,
    operationName: string | null | undefined,
    private readonly budget: Budget,
  ) {
    this.lexer = new Lexer(source, tree.text);
    const operations = new OperationChooser(tree, operationName);
    this.fragments = new Scanner(this.lexer, tree, operations).readDocument();
    this.operation = operations.choose();
    this.warnings = new Warnings(tree);
    this.allowance = budget.allowance();
  }

  get operationName(): string | null {
    const { name } = this.operation;
    return name === undefined ? null : this.tree.headText(name);
  }

  chargeSelections(count: number): void {
    this.cost.selections += count;
    if (this.cost.selections > this.allowance.selections) throw this.budget.exceeded('selections');
  }

  chargeText(byteCount: number): void {
    this.cost.textBytes += byteCount;
    if (this.cost.textBytes > this.allowance.textBytes) throw this.budget.exceeded('textBytes');
  }

  chargeToken(): void {
    if (++this.cost.tokens > this.allowance.tokens) throw this.budget.exceeded('tokens');
  }
}

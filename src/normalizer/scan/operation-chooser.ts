import { SignatureError, type SignatureErrorCode } from '../errors.js';
import type { Node, Tree } from '../tree/tree.js';
import type { Duplicates, OperationDefinition } from './definitions.js';

const MAX_LISTED_OPERATIONS = 100;

/**
 * Picks one of the operations while they are scanned. It keeps only that one, because a document can have half a
 * million.
 */
export class OperationChooser {
  private chosen: OperationDefinition | undefined;
  count = 0;
  private readonly names: Node[] = [];

  constructor(
    private readonly tree: Tree,
    private readonly wanted: string | null | undefined,
    private readonly duplicates: Duplicates,
  ) {}

  offer(operation: OperationDefinition): void {
    const { name } = operation;
    this.count++;
    if (name !== undefined && this.names.length < MAX_LISTED_OPERATIONS) this.names.push(name);
    if (this.chosen && this.duplicates === 'first') return;
    if (!this.wanted || (name !== undefined && this.tree.headIs(name, this.wanted))) this.chosen = operation;
  }

  choose(): OperationDefinition {
    const { chosen, count, wanted } = this;
    if (chosen && (wanted || count === 1)) return chosen;
    if (wanted) {
      throw this.listing(
        'OperationNotFound',
        'The document has no operation of the given operationName. Names are case-sensitive.',
      );
    }
    if (count === 0) {
      throw new SignatureError('NoOperations', 'The document has no operation. Add a query, mutation or subscription.');
    }
    throw this.listing('AmbiguousOperation', `The document has ${count} operations. Choose one with operationName.`);
  }

  private listing(code: SignatureErrorCode, message: string): SignatureError {
    const names = this.names.map((name) => this.tree.headText(name));
    return new SignatureError(code, message, { operations: [...new Set(names)] });
  }
}

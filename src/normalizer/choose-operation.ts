import type { Operation } from './document.js';
import { SignatureError, type SignatureErrorCode } from './errors.js';
import type { Tree } from './tree.js';

const MAX_LISTED_OPERATIONS = 100;

export function chooseOperation(tree: Tree, operations: Operation[], wanted: string | null | undefined): Operation {
  if (wanted) {
    const operation = operations.find(({ name }) => name !== undefined && tree.headIs(name, wanted));
    if (operation) return operation;
    const message = 'The document has no operation of the given operationName. Names are case-sensitive.';
    throw listing('OperationNotFound', message, tree, operations);
  }
  if (operations.length === 1) return operations[0];
  if (operations.length === 0) {
    throw new SignatureError('NoOperations', 'The document has no operation. Add a query, mutation or subscription.');
  }
  const message = `The document has ${operations.length} operations. Choose one with operationName.`;
  throw listing('AmbiguousOperation', message, tree, operations);
}

function listing(code: SignatureErrorCode, message: string, tree: Tree, operations: Operation[]): SignatureError {
  const names: string[] = [];
  for (const { name } of operations) {
    if (name !== undefined && names.length < MAX_LISTED_OPERATIONS) names.push(tree.headText(name));
  }
  return new SignatureError(code, message, { operations: [...new Set(names)] });
}

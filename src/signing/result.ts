import type { AlgorithmName, Cost, OperationType, Usage, Warning } from '../normalizer/index.js';

/** The most of an operation's text that is logged or shared. */
export const MAX_SHAPE_LENGTH = 32 * 1024;

/** What is known of a signed operation apart from its document. It holds no literal. */
export interface Result {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  readonly isOnlyOperation: boolean;
  readonly warnings: readonly Warning[];
  readonly cost: Cost;
  readonly apolloId?: string | undefined;
  /** If it was signed with a schema. */
  readonly usage?: Usage | undefined;
  /** The normalized text, or the `structural` one if that would hold values. It may have to be made when read. */
  readonly shape: string;
}

/** Plain data of a bounded size, for another thread or process. A shape that was cut is still longer than the most. */
export function portable(result: Result): Result {
  const { signature, algorithm, operationType, operationName, isOnlyOperation, warnings, cost, apolloId, usage } =
    result;
  const shape = result.shape.slice(0, MAX_SHAPE_LENGTH + 1);
  return {
    signature,
    algorithm,
    operationType,
    operationName,
    isOnlyOperation,
    warnings,
    cost,
    apolloId,
    usage,
    shape,
  };
}

export function isNonstandard({ warnings }: Result): boolean {
  return warnings[0]?.code === 'NonstandardSyntax';
}

import {
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  type OperationType,
  readApolloId,
  readNormalized,
  readSignature,
  run,
  type Usage,
  type Warning,
} from '../normalizer/index.js';
import type { Problem } from '../request/problem.js';
import { MAX_SHAPE_LENGTH, type Result } from './result.js';

export type Outcome = Signed | Problem;

/**
 * A result in the form that the cache keeps and every route answers from. It is a class because V8 would learn to
 * create an object literal in the old generation, where results that are not cached are costly to collect.
 */
export class Signed implements Result {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  readonly isOnlyOperation: boolean;
  readonly warnings: readonly Warning[];
  readonly cost: Cost;
  readonly apolloId: string | undefined;
  readonly usage: Usage | undefined;
  /** The reply of `/signature`, serialized once. */
  readonly json: string;

  constructor(
    result: Omit<Result, 'shape'>,
    readonly document: string,
    /** Only if it was asked for: most replies have no use for it. */
    readonly normalized: string | undefined,
    private readonly givenShape?: string,
  ) {
    const { signature, algorithm, operationType, operationName, warnings } = result;
    this.signature = signature;
    this.algorithm = algorithm;
    this.operationType = operationType;
    this.operationName = operationName;
    this.isOnlyOperation = result.isOnlyOperation;
    this.warnings = warnings;
    this.cost = result.cost;
    this.apolloId = result.apolloId;
    this.usage = result.usage;
    // All but the warnings are hex digits or GraphQL names, which need no escapes.
    const name = operationName === null ? 'null' : `"${operationName}"`;
    let rest = result.apolloId ? `,"apolloId":"${result.apolloId}"` : '';
    if (warnings.length > 0) rest += `,"warnings":${JSON.stringify(warnings)}`;
    this.json = `{"signature":"${signature}","algorithm":"${algorithm}","operationType":"${operationType}","operationName":${name}${rest}}`;
  }

  get shape(): string {
    const { document, operationName, normalized, cost, givenShape } = this;
    const algorithm = ALGORITHMS[this.algorithm].keepsValues ? 'structural' : this.algorithm;
    const known = givenShape ?? (algorithm === this.algorithm ? normalized : undefined);
    return known ?? run({ document, operationName, algorithm, lenient: true }, new Budget(cost), readNormalized);
  }
}

export function sign(request: DocumentRequest, budget: Budget, needsText: boolean): Signed {
  return run(request, budget, (job, start) => {
    const result = {
      signature: readSignature(job, start),
      algorithm: request.algorithm,
      operationType: job.operation.type,
      operationName: job.operationName,
      isOnlyOperation: job.isOnlyOperation,
      warnings: job.warnings.list(),
      cost: job.cost,
      apolloId: readApolloId(job, start, request.algorithm),
      usage: job.usage,
    };
    // Without its schema, `shape` could not make the text later.
    const keepsText = needsText || ALGORITHMS[request.algorithm].needsSchema;
    return new Signed(result, request.document, keepsText ? readNormalized(job, start) : undefined);
  });
}

/** From a result that comes without its document. It has a normalized text only if that is its whole shape. */
export function restore(result: Result): Signed {
  const { algorithm, shape } = result;
  const isNormalized = !ALGORITHMS[algorithm].keepsValues && shape.length <= MAX_SHAPE_LENGTH;
  return new Signed(result, '', isNormalized ? shape : undefined, shape);
}

import {
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  type OperationType,
  readNormalized,
  readSignature,
  run,
  type Warning,
  type WarningCode,
} from '../normalizer/index.js';
import type { Problem } from '../request/problem.js';

const NO_CODES: readonly WarningCode[] = [];

export type Outcome = Signed | Problem;

/**
 * A result in the form that the cache keeps and every route answers from. It is a class because V8 would learn to
 * create an object literal in the old generation, where results that are not cached are costly to collect.
 */
export class Signed {
  /** The reply of `/signature`, serialized once. */
  readonly json: string;
  /** Each once. */
  readonly warningCodes: readonly WarningCode[];

  constructor(
    readonly document: string,
    readonly algorithm: AlgorithmName,
    readonly signature: string,
    readonly operationType: OperationType,
    readonly operationName: string | null,
    readonly cost: Cost,
    /** Only if it was asked for: most replies have no use for it. */
    readonly normalized: string | undefined,
    warnings: Warning[],
  ) {
    this.warningCodes = warnings.length > 0 ? [...new Set(warnings.map(({ code }) => code))] : NO_CODES;
    // All but the warnings are hex digits or GraphQL names, which need no escapes.
    const name = operationName === null ? 'null' : `"${operationName}"`;
    const rest = warnings.length > 0 ? `,"warnings":${JSON.stringify(warnings)}` : '';
    this.json = `{"signature":"${signature}","algorithm":"${algorithm}","operationType":"${operationType}","operationName":${name}${rest}}`;
  }

  /** A text that holds no value, and so may be logged: the normalized one, or else the `structural` one. */
  get shape(): string {
    const { document, operationName, normalized, cost } = this;
    const algorithm = ALGORITHMS[this.algorithm].keepsValues ? 'structural' : this.algorithm;
    if (algorithm === this.algorithm && normalized !== undefined) return normalized;
    return run({ document, operationName, algorithm, lenient: true }, new Budget(cost), readNormalized);
  }
}

export function sign(request: DocumentRequest, budget: Budget, needsText: boolean): Signed {
  return run(
    request,
    budget,
    (job, start) =>
      new Signed(
        request.document,
        request.algorithm,
        readSignature(job, start),
        job.operation.type,
        job.operationName,
        job.cost,
        needsText ? readNormalized(job, start) : undefined,
        job.warnings.list(),
      ),
  );
}

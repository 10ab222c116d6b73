import type { AlgorithmName } from '../normalizer/algorithms/index.js';
import type { Budget, Cost } from '../normalizer/limits.js';
import { type DocumentRequest, readAnalysis, run } from '../normalizer/normalize.js';
import type { Analysis, OperationType } from '../normalizer/result.js';
import type { SignatureResult } from '../server/contract/schemas.js';

/**
 * A result in the form that the cache keeps and every route answers from. It is a class because V8 would learn to
 * create an object literal in the old generation, where results that are not cached are costly to collect.
 */
export class Signed {
  readonly document: string;
  readonly algorithm: AlgorithmName;
  readonly signature: string;
  readonly normalized: string;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  /** A `SignatureResult`, serialized once. */
  readonly json: string;

  constructor(
    { document, algorithm }: DocumentRequest,
    { signature, normalized, operationType, operationName, warnings }: Analysis,
    readonly cost: Cost,
  ) {
    this.document = document;
    this.algorithm = algorithm;
    this.signature = signature;
    this.normalized = normalized;
    this.operationType = operationType;
    this.operationName = operationName;
    const result: SignatureResult = { signature, algorithm, operationType, operationName };
    if (warnings.length > 0) result.warnings = warnings;
    this.json = JSON.stringify(result);
  }
}

export function sign(request: DocumentRequest, budget: Budget): Signed {
  return run(request, budget, (job, start) => new Signed(request, readAnalysis(job, start), job.cost));
}

/** A `NormalizeResult`. */
export function jsonWithNormalized({ json, normalized }: Signed): string {
  return `${json.slice(0, -1)},"normalized":${JSON.stringify(normalized)}}`;
}

import type { AlgorithmName } from '../normalizer/algorithms/index.js';
import type { Budget, Cost } from '../normalizer/limits.js';
import { type Request, readAnalysis, run } from '../normalizer/normalize.js';
import type { OperationType } from '../normalizer/result.js';
import type { SignatureResult } from './schemas.js';

/** A result in the form that the cache keeps and every route answers from. */
export interface Signed {
  readonly document: string;
  readonly algorithm: AlgorithmName;
  readonly signature: string;
  readonly normalized: string;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  /** A `SignatureResult`, serialized once. */
  readonly json: string;
  readonly cost: Cost;
}

export function sign(request: Request, budget: Budget): Signed {
  const { document, algorithm } = request;
  return run(request, budget, (job, start) => {
    const { signature, normalized, operationType, operationName, warnings } = readAnalysis(job, start);
    const result: SignatureResult = { signature, algorithm, operationType, operationName };
    if (warnings.length > 0) result.warnings = warnings;
    const json = JSON.stringify(result);
    return { document, algorithm, signature, normalized, operationType, operationName, json, cost: job.cost };
  });
}

/** A `NormalizeResult`. */
export function jsonWithNormalized({ json, normalized }: Signed): string {
  return `${json.slice(0, -1)},"normalized":${JSON.stringify(normalized)}}`;
}

// `digest --operations`: the names and texts for a log that has only signatures.

import { ALGORITHMS, isAlgorithmName, OPERATION_TYPES, type OperationType } from '../../normalizer/index.js';
import { MAX_NAMES, Operation } from '../../traffic/summary/operation.js';
import type { StoredReport } from '../read-report.js';

export class KnownOperations {
  private readonly rows: Map<string, StoredReport['operations'][number]>;

  constructor(private readonly report: StoredReport) {
    this.rows = new Map(report.operations.map((row) => [row.signature, row]));
  }

  typeOf(signature: string): OperationType | undefined {
    const type = this.rows.get(signature)?.operationType;
    return OPERATION_TYPES.find((known) => known === type);
  }

  /** Gives an operation whose text the log lacks all that the report knows of it. Its figures stay the log's. */
  complete(operation: Operation): Operation {
    const { signature, text, names } = operation;
    const row = text === '' ? this.rows.get(signature) : undefined;
    if (!row) return operation;
    const named = row.algorithm ?? this.report.algorithm;
    const algorithm = isAlgorithmName(named) ? named : operation.algorithm;
    // The report does not say which of its requests the variants cover, so they cover all only if it lacks none.
    const hasAllVariants = row.structural !== undefined && !this.report.unaccountedBy?.NoStructuralText;
    return Object.assign(new Operation(signature, algorithm), operation, {
      algorithm,
      operationType: operation.operationType ?? this.typeOf(signature) ?? null,
      names: [...new Set([...names, ...row.names])].slice(0, MAX_NAMES),
      text: row.normalized ?? '',
      isTruncated: row.truncated === true,
      variants: row.structural ?? [],
      unexamined: ALGORITHMS[algorithm].needsSchema && !hasAllVariants ? operation.count : 0,
    });
  }
}

// `digest --operations`: the names and texts for a log that has only signatures.

import { isAlgorithmName, OPERATION_TYPES, type OperationType } from '../../normalizer/index.js';
import { needsSchema, type Operation } from '../../traffic/summary/operation.js';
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
    // The report's names rank after the log's own.
    const added = row.names.filter((name) => !names.some((own) => own.name === name));
    return {
      ...operation,
      algorithm,
      operationType: operation.operationType ?? this.typeOf(signature) ?? null,
      names: [...names, ...added.map((name, index) => ({ name, count: -index }))],
      text: row.normalized ?? '',
      isTruncated: row.truncated === true,
      variants: row.structural ?? [],
      unexamined: needsSchema(algorithm) && !hasAllVariants ? operation.count : 0,
    };
  }
}

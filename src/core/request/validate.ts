// Checks a request's fields by hand, because loading Ajv would cost each thread 0.2 s and 10 MB for four fields.

import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  type DocumentRequest,
  isAlgorithmName,
  type Schema,
} from '../../normalizer/index.js';
import type { Fields } from './fields.js';
import { DOCUMENT_ELSEWHERE, NO_DOCUMENT, Problem } from './problem.js';

/** Without a document, it asks for a persisted one. */
export type SignRequest = DocumentRequest | (Omit<DocumentRequest, 'document'> & { readonly document: undefined });

export function mistyped(field: string, expected: string): Problem {
  return new Problem('InvalidRequest', `"${field}" must be ${expected}.`);
}

function stringOf(field: string, value: unknown): string | undefined {
  if (value === undefined || value === null || typeof value === 'string') return value ?? undefined;
  throw mistyped(field, 'a string, given once');
}

/** A mistyped `lenient` is not refused here, because a forwarded request may have such a key of its own. */
export function validateRequest(
  fields: Fields,
  defaultAlgorithm: AlgorithmName,
  schema: Schema | undefined,
): SignRequest {
  const sent = stringOf('document', fields.document);
  const query = stringOf('query', fields.query);
  const operationName = stringOf('operationName', fields.operationName);
  const algorithm = fields.algorithm ?? defaultAlgorithm;
  if (!isAlgorithmName(algorithm)) throw mistyped('algorithm', `one of: ${ALGORITHM_NAMES.join(', ')}`);
  if (sent !== undefined && query !== undefined) {
    throw new Problem('InvalidRequest', '"document" and "query" are two names for one field. Send only one.');
  }
  if (!schema && (ALGORITHMS[algorithm].needsSchema || fields.coordinates === true)) {
    const what = ALGORITHMS[algorithm].needsSchema ? `The algorithm ${algorithm}` : '"coordinates"';
    throw new Problem('InvalidRequest', `${what} needs a schema. Start the service with SCHEMA_PATH.`);
  }
  const document = sent ?? query;
  const lenient = fields.lenient === true;
  const needsUsage = fields.coordinates === true;
  if (fields.isPersisted && !document)
    return { document: undefined, operationName, algorithm, lenient, schema, needsUsage };
  if (document === undefined) throw operationName ? DOCUMENT_ELSEWHERE : NO_DOCUMENT;
  return { document, operationName, algorithm, lenient, schema, needsUsage };
}

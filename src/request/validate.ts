// By hand: loading Ajv and its schemas cost each thread 0.2 s and 10 MB, for four fields.

import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  type DocumentRequest,
  isAlgorithmName,
  type Schema,
} from '../normalizer/index.js';
import type { Fields } from './fields.js';
import { Problem } from './problem.js';

/** Without a document, it asks for a persisted one. */
export type SignRequest = DocumentRequest | (Omit<DocumentRequest, 'document'> & { readonly document: undefined });

export function mistyped(field: string, expected: string): Problem {
  return new Problem('InvalidRequest', `"${field}" must be ${expected}.`);
}

function stringOf(field: string, value: unknown): string | undefined {
  if (value === undefined || value === null || typeof value === 'string') return value ?? undefined;
  throw mistyped(field, 'a string, given once');
}

/** A mistyped `lenient` is an error only where it would matter: a forwarded request may have such a key of its own.
 * The usage is always wanted, as the table of operations keeps it. */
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
  if (fields.isPersisted && !document)
    return { document: undefined, operationName, algorithm, lenient, schema, needsUsage: true };
  if (document === undefined) {
    throw new Problem('InvalidRequest', 'The request has no document. Send its text as "document" or "query".');
  }
  return { document, operationName, algorithm, lenient, schema, needsUsage: true };
}

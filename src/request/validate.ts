import { Type } from '@sinclair/typebox';
import { Ajv } from 'ajv';
import type { DocumentRequest } from '../normalizer/index.js';
import { ALGORITHM_NAMES, type AlgorithmName } from '../normalizer/index.js';
import type { Fields } from './fields.js';
import { Problem } from './problem.js';
import { EnvelopeHead, OperationRequest } from './schemas.js';

// Fastify's own validation would refuse a whole batch for one item, and coerces types.
const ajv = new Ajv({ allowUnionTypes: true });
/** A mistyped `lenient` is an error only where it would matter: a forwarded request may have such a key of its own. */
const isOperationRequest = ajv.compile<Omit<OperationRequest, 'lenient'>>(Type.Omit(OperationRequest, ['lenient']));

export const isEnvelopeHead = ajv.compile<EnvelopeHead>(EnvelopeHead);

const EXPECTED: Record<string, string> = {
  algorithm: `one of: ${ALGORITHM_NAMES.join(', ')}`,
  lenient: 'true or false',
};

export function mistyped(field: string): Problem {
  const expected = EXPECTED[field] ?? 'a string, given once';
  return new Problem('InvalidRequest', `"${field}" must be ${expected}.`);
}

/** Without a document, it asks for a persisted one. */
export type Asked = DocumentRequest | (Omit<DocumentRequest, 'document'> & { readonly document: undefined });

export function validateRequest(fields: Fields, defaultAlgorithm: AlgorithmName): Asked {
  const { isPersisted } = fields;
  const lenient = fields.lenient === true;
  if (!isOperationRequest(fields)) throw mistyped(isOperationRequest.errors?.[0].instancePath.slice(1) ?? '');
  if (typeof fields.document === 'string' && typeof fields.query === 'string') {
    throw new Problem('InvalidRequest', '"document" and "query" are two names for one field. Send only one.');
  }
  const document = fields.document ?? fields.query;
  const { operationName } = fields;
  const algorithm = fields.algorithm ?? defaultAlgorithm;
  if (isPersisted && !document) return { document: undefined, operationName, algorithm, lenient };
  if (typeof document !== 'string') {
    throw new Problem('InvalidRequest', 'The request has no document. Send its text as "document" or "query".');
  }
  return { document, operationName, algorithm, lenient };
}

// The normalizer's interface to the rest of the code. `normalize.ts` describes its stages.

export {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  DEFAULT_ALGORITHM,
  isAlgorithmName,
} from './algorithms/index.js';
export { ByteOrderMark, Char, GRAPHQL_NAME, HEX_VALUE, isByteOrderMark } from './chars.js';
export { SignatureError, type SignatureErrorCode, type SignatureErrorDetails, type SourceLocation } from './errors.js';
export { blake3Hex, HEX_DIGEST } from './hash.js';
export {
  Budget,
  type Cost,
  DEFAULT_LIMITS,
  INLINE_LIMIT_EXCEEDED,
  type InlineLimits,
  NO_INLINE_LIMITS,
} from './limits.js';
export {
  type DocumentRequest,
  findSyntaxError,
  normalizeWith,
  type Reader,
  readAnalysis,
  readApolloId,
  readNormalized,
  readSignature,
} from './normalize.js';
export { type DefinitionSource, type Outline, outline } from './outline.js';
export {
  type Analysis,
  OPERATION_TYPES,
  type OperationType,
  type Usage,
  WARNING_CODES,
  type Warning,
  type WarningCode,
} from './result.js';
export { NonstandardSyntaxError } from './scan/index.js';
export { Column, Flag, hashName, NONE, Schema, type SchemaData } from './schema.js';
export { coordinatesOf } from './usage.js';

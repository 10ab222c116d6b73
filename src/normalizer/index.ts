// The one door to the normalizer: text in, text out. `normalize.ts` tells the stages.

export { fromObject, readSchema, SchemaError } from '../schema/read.js';
export { release } from '../util/buffers.js';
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
export { type Allowance, Budget, type Cost, DEFAULT_LIMITS, OUTGROWN, WHOLE_ALLOWANCE } from './limits.js';
export {
  type DocumentRequest,
  findFault,
  type Reader,
  readAnalysis,
  readApolloId,
  readNormalized,
  readSignature,
  run,
} from './normalize.js';
export { type Definition, type Outline, outline } from './outline.js';
export {
  type Analysis,
  OPERATION_TYPES,
  type OperationType,
  WARNING_CODES,
  type Warning,
  type WarningCode,
} from './result.js';
export { type Member, NONE, Schema, type SchemaData } from './schema.js';
export { coordinatesOf, type Usage } from './usage.js';

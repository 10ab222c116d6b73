import { apolloId } from './algorithms/apollo.js';
import { ALGORITHMS, type AlgorithmName } from './algorithms/index.js';
import { SignatureError } from './errors.js';
import { blake3Hex } from './hash.js';
import { Budget } from './limits.js';
import { Normalization } from './normalization.js';
import type { Analysis } from './result.js';
import type { Duplicates } from './scan/definitions.js';
import { Nonstandard, scan } from './scan/index.js';
import type { Schema } from './schema.js';
import { sharedTree } from './tree/tree.js';
import { coordinatesOf, findUsage } from './usage.js';

// The stages, for all algorithms but Apollo's:
//
// 1. Scan.    `{ me: user(id: 7) { ...F } } fragment F on T { b a }` becomes a tree without aliases or values.
// 2. Expand.  The chosen operation's spreads become inline fragments: `user(id:) { ...on T { b a } }`.
// 3. Merge and sort, as the algorithm says: `user(id:) { ...on T { a b } }`.
// 4. Print.   `query{user(id:){...on T{a b}}}`
// 5. Hash.
//
// Nothing is validated but the grammar, even with a schema.

export interface DocumentRequest {
  readonly document: string;
  readonly operationName: string | null | undefined;
  readonly algorithm: AlgorithmName;
  readonly lenient?: boolean;
  /** Must be given if the algorithm needs one, or for the usage. */
  readonly schema?: Schema | undefined;
  readonly needsUsage?: boolean;
  /** Replaces the algorithm's own rule, to get a second text of the operation that another algorithm chose. */
  readonly duplicates?: Duplicates;
}

/** Takes what it needs from a finished normalization, whose normalized text runs from `start` to the end of its text. */
export type Reader<Result> = (normalization: Normalization, start: number, algorithm: AlgorithmName) => Result;

export function normalizeWith<Result>(request: DocumentRequest, budget: Budget, read: Reader<Result>): Result {
  const { write, isApolloFormat, duplicates } = ALGORITHMS[request.algorithm];
  const nonstandard = isApolloFormat ? Nonstandard.Refuse : request.lenient ? Nonstandard.Read : Nonstandard.Mention;
  let normalization: Normalization | undefined;
  try {
    normalization = new Normalization(
      sharedTree,
      scan(sharedTree, request.document, request.operationName, nonstandard, budget, request.duplicates ?? duplicates),
      request.schema,
      budget,
    );
    if (request.schema && request.needsUsage) normalization.usage = findUsage(normalization, request.schema);
    return read(normalization, write(normalization), request.algorithm);
  } finally {
    if (normalization) budget.spend(normalization.cost);
    sharedTree.clear();
  }
}

export function readNormalized({ tree: { text } }: Normalization, start: number): string {
  return text.readAscii(start, text.length);
}

/** The bytes are valid only until the reader returns, because the buffer is then reused. */
function readBytes({ tree: { text } }: Normalization, start: number): Uint8Array {
  return new Uint8Array(text.bytes.buffer, start, text.length - start);
}

export function readSignature(normalization: Normalization, start: number): string {
  return blake3Hex(readBytes(normalization, start));
}

export function readApolloId(
  normalization: Normalization,
  start: number,
  algorithm: AlgorithmName,
): string | undefined {
  return ALGORITHMS[algorithm].isApolloFormat
    ? apolloId(normalization.operationName, readBytes(normalization, start))
    : undefined;
}

export function readAnalysis(normalization: Normalization, start: number, algorithm: AlgorithmName): Analysis {
  const id = readApolloId(normalization, start, algorithm);
  return {
    signature: readSignature(normalization, start),
    normalized: readNormalized(normalization, start),
    operationType: normalization.operation.type,
    operationName: normalization.operationName,
    warnings: normalization.warnings.list(),
    ...(id && { apolloId: id }),
    ...(normalization.usage && normalization.schema && coordinatesOf(normalization.usage, normalization.schema)),
  };
}

/** Returns the error that keeps every operation of a document from being signed, even leniently, if there is one. */
export function findSyntaxError(document: string): SignatureError | undefined {
  try {
    const { operations } = scan(sharedTree, document, undefined, Nonstandard.Read, new Budget());
    if (operations.count === 0) operations.choose();
    return undefined;
  } catch (error) {
    if (error instanceof SignatureError) return error;
    throw error;
  } finally {
    sharedTree.clear();
  }
}

import { type DocumentNode, print } from 'graphql';
import type { Analysis } from './normalizer/index.js';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  DEFAULT_ALGORITHM,
  isAlgorithmName,
  normalizeWith,
  type Reader,
  readAnalysis,
  readNormalized,
  readSignature,
  Schema,
  SignatureError,
} from './normalizer/index.js';
import { fromObject, readSchema, SchemaError } from './schema/read.js';

export type { OperationType, SignatureErrorCode, SourceLocation, Warning, WarningCode } from './normalizer/index.js';
export { type AlgorithmName, type Analysis, SignatureError };

export interface Options {
  /** Which operation to take from a document that has several. Null and the empty string mean none. */
  operationName?: string | null | undefined;
  /** `structural` unless given. */
  algorithm?: AlgorithmName | null | undefined;
  /** Also read the syntax that some servers take and graphql refuses, with the warning `NonstandardSyntax`. */
  lenient?: boolean | null | undefined;
  /**
   * SDL as text or parsed, an introspection result or a `GraphQLSchema`. An object is read only once, and so is the
   * latest string.
   */
  schema?: string | object | null | undefined;
  /** Have `analyze` give the fields and arguments that the operation uses. Needs `schema`. */
  coordinates?: boolean | null | undefined;
}

/** The BLAKE3 hash of the operation's normalized text, as 64 hex digits. Throws `SignatureError`. */
export function signature(document: string | DocumentNode, options?: Options): string {
  return runChecked(document, options, readSignature);
}

/** The operation's canonical text. Throws `SignatureError`. */
export function normalize(document: string | DocumentNode, options?: Options): string {
  return runChecked(document, options, readNormalized);
}

/** The signature and the text, with the operation's type and name and any warnings. Throws `SignatureError`. */
export function analyze(document: string | DocumentNode, options?: Options): Analysis {
  return runChecked(document, options, readAnalysis);
}

function invalid(message: string): SignatureError {
  return new SignatureError('InvalidRequest', message);
}

/** Servers keep their parsed documents, and printing one takes longer than signing it. */
const textByNode = new WeakMap<DocumentNode, string>();
const schemaByObject = new WeakMap<object, Schema>();
let latest: { text: string; schema: Schema } | undefined;

function schemaOf(given: string | object | undefined): Schema | undefined {
  if (given === undefined) return undefined;
  try {
    if (typeof given === 'string') {
      if (latest?.text !== given)
        latest = { text: given, schema: new Schema(readSchema('schema', [{ name: 'schema', text: given }])) };
      return latest.schema;
    }
    if (typeof given !== 'object') throw invalid('"schema" must be SDL, an introspection result or a GraphQLSchema.');
    if (!schemaByObject.has(given)) schemaByObject.set(given, new Schema(fromObject('schema', given)));
    return schemaByObject.get(given);
  } catch (error) {
    throw error instanceof SchemaError ? invalid(`${error.location}: ${error.message}`) : error;
  }
}

/** A node's own source text is not used, because the node may have been changed since it was parsed. */
function textOf(document: string | DocumentNode): string {
  if (typeof document === 'string') return document;
  if (document?.kind !== 'Document' || !Array.isArray(document.definitions)) {
    throw invalid('The document must be a string of GraphQL, or a DocumentNode.');
  }
  let text = textByNode.get(document);
  try {
    text ??= print(document);
  } catch {
    throw invalid('The DocumentNode cannot be printed. It holds something that is not a GraphQL node.');
  }
  textByNode.set(document, text);
  return text;
}

function runChecked<Result>(
  document: string | DocumentNode,
  options: Options | undefined,
  read: Reader<Result>,
): Result {
  const operationName = options?.operationName ?? '';
  const algorithm = options?.algorithm ?? DEFAULT_ALGORITHM;
  const lenient = options?.lenient ?? false;
  const text = textOf(document);
  if (typeof (options ?? {}) !== 'object') throw invalid('The options must be an object, such as { operationName }.');
  if (typeof operationName !== 'string') throw invalid('"operationName" must be a string or null.');
  if (!isAlgorithmName(algorithm)) throw invalid(`"algorithm" must be one of: ${ALGORITHM_NAMES.join(', ')}.`);
  if (typeof lenient !== 'boolean') throw invalid('"lenient" must be true or false.');
  const needsUsage = options?.coordinates ?? false;
  if (typeof needsUsage !== 'boolean') throw invalid('"coordinates" must be true or false.');
  const schema = schemaOf(options?.schema ?? undefined);
  if (!schema && (needsUsage || ALGORITHMS[algorithm].needsSchema)) {
    throw invalid(`${needsUsage ? '"coordinates"' : `The algorithm ${algorithm}`} needs the option "schema".`);
  }
  return normalizeWith({ document: text, operationName, algorithm, lenient, schema, needsUsage }, new Budget(), read);
}

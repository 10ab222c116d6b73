import {
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  normalizeWith,
  type OperationType,
  readApolloId,
  readNormalized,
  readSignature,
  type Schema,
  SignatureError,
  type Usage,
  type Warning,
} from '../../normalizer/index.js';
import { detached } from '../../util/heap.js';
import { string } from '../../util/json-schema.js';
import type { Problem } from '../request/problem.js';

/** An operation's text is cut to this length before it is logged, kept in the table or shared. */
export const MAX_STORED_TEXT_LENGTH = 32 * 1024;

/** What is known of a signed operation, without its document. It holds no literal, so it is safe to store. */
export interface RedactedResult {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  readonly isOnlyOperation: boolean;
  readonly warnings: readonly Warning[];
  readonly cost: Cost;
  readonly apolloId?: string | undefined;
  /** Set under an algorithm that needs a schema: the schema that it was signed with. */
  readonly schemaId?: string | undefined;
  /** Set under such an algorithm too, because its own text drops the type conditions that decide field usage. */
  readonly structuralText?: string | undefined;
  /** Set only if the coordinates were asked for. It is never stored. */
  readonly usage?: Usage | undefined;
  /** The normalized text, or the `structural` text for an algorithm whose own text holds values. */
  readonly redactedText: string;
}

/** What one item of a request gets. */
export type ItemResult = SignedDocument | Problem;

/** A result together with the texts that may hold literals. The cache keeps these, and replies are made from them. */
export class SignedDocument implements RedactedResult {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType;
  readonly operationName: string | null;
  readonly isOnlyOperation: boolean;
  readonly warnings: readonly Warning[];
  readonly cost: Cost;
  readonly apolloId: string | undefined;
  readonly schemaId: string | undefined;
  readonly structuralText: string | undefined;
  readonly usage: Usage | undefined;

  constructor(
    result: Omit<RedactedResult, 'redactedText'>,
    readonly document: string,
    /** Missing only for a result from Redis that came without its whole text. */
    readonly normalized: string | undefined,
    private readonly knownRedactedText: string | undefined,
  ) {
    this.signature = result.signature;
    this.algorithm = result.algorithm;
    this.operationType = result.operationType;
    this.operationName = result.operationName;
    this.isOnlyOperation = result.isOnlyOperation;
    this.warnings = result.warnings;
    this.cost = result.cost;
    this.apolloId = result.apolloId;
    this.schemaId = result.schemaId;
    this.structuralText = result.structuralText;
    this.usage = result.usage;
  }

  /** Under Apollo's algorithms this normalizes the document again, so it is read only when a signature is new. */
  get redactedText(): string {
    const { document, operationName, cost, knownRedactedText } = this;
    if (knownRedactedText !== undefined) return knownRedactedText;
    const { duplicates } = ALGORITHMS[this.algorithm];
    const request = { document, operationName, algorithm: 'structural', lenient: true, duplicates } as const;
    return normalizeWith(request, new Budget(cost), readNormalized);
  }
}

export function sign(request: DocumentRequest, budget: Budget): SignedDocument {
  const { algorithm, document } = request;
  const signed = normalizeWith(request, budget, (normalization, start) => {
    const result = {
      signature: readSignature(normalization, start),
      algorithm,
      operationType: normalization.operation.type,
      operationName: normalization.operationName,
      isOnlyOperation: normalization.isOnlyOperation,
      warnings: normalization.warnings.list(),
      cost: normalization.cost,
      apolloId: readApolloId(normalization, start, algorithm),
      usage: normalization.usage,
    };
    const normalized = readNormalized(normalization, start);
    return new SignedDocument(result, document, normalized, ALGORITHMS[algorithm].keepsValues ? undefined : normalized);
  });
  if (!ALGORITHMS[algorithm].needsSchema) return signed;
  const result = { ...signed, schemaId: request.schema?.id, structuralText: structuralTextOf(request, signed.cost) };
  return new SignedDocument(result, document, signed.normalized, signed.normalized);
}

/** Undefined if it would be too long to store, or would take much more work than the signature did. */
function structuralTextOf({ document, operationName }: DocumentRequest, cost: Cost): string | undefined {
  const budget = new Budget({ ...cost, selections: 2 * cost.selections + 100, textBytes: 4 * MAX_STORED_TEXT_LENGTH });
  try {
    const text = normalizeWith(
      { document, operationName, algorithm: 'structural', lenient: true },
      budget,
      readNormalized,
    );
    return text.length > MAX_STORED_TEXT_LENGTH ? undefined : text;
  } catch (error) {
    if (error instanceof SignatureError) return undefined;
    throw error;
  }
}

/** Finds the coordinates of another replica's result from its text, if that is whole. */
export function usageFromText(result: RedactedResult, schema: Schema, budget: Budget): Usage | undefined {
  const text = ALGORITHMS[result.algorithm].needsSchema ? result.structuralText : result.redactedText;
  if (text === undefined || text.length > MAX_STORED_TEXT_LENGTH) return undefined;
  // With a value for each argument, the text is a document again.
  const document = text.replaceAll(':', ':0');
  const request = { document, operationName: null, algorithm: 'structural', lenient: true } as const;
  try {
    return normalizeWith({ ...request, schema, needsUsage: true }, budget, (normalization) => normalization.usage);
  } catch (error) {
    if (error instanceof SignatureError) return undefined;
    throw error;
  }
}

/** Whether the result's `redactedText` is all of the text that was hashed. */
export function hasWholeNormalizedText({ algorithm, redactedText }: RedactedResult): boolean {
  return !ALGORITHMS[algorithm].keepsValues && redactedText.length <= MAX_STORED_TEXT_LENGTH;
}

/** Makes a result from another replica usable for a reply. */
export function restore(result: RedactedResult): SignedDocument {
  return new SignedDocument(
    result,
    '',
    hasWholeNormalizedText(result) ? result.redactedText : undefined,
    result.redactedText,
  );
}

/**
 * Plain data of a bounded size, for another thread or process.
 * A text that is cut keeps one character more than `MAX_STORED_TEXT_LENGTH`, which tells the receiver that it was cut.
 */
export function toTransferable(result: RedactedResult): RedactedResult {
  const { redactedText: text } = result;
  return {
    signature: result.signature,
    algorithm: result.algorithm,
    operationType: result.operationType,
    operationName: result.operationName,
    isOnlyOperation: result.isOnlyOperation,
    warnings: result.warnings,
    cost: result.cost,
    apolloId: result.apolloId,
    schemaId: result.schemaId,
    structuralText: result.structuralText,
    redactedText: text.length > MAX_STORED_TEXT_LENGTH ? detached(text.slice(0, MAX_STORED_TEXT_LENGTH + 1)) : text,
  };
}

/** Whether the document could only be read leniently. That warning always comes first. */
export function isNonstandard({ warnings }: RedactedResult): boolean {
  return warnings[0]?.code === 'NonstandardSyntax';
}

export const SIGNATURE = string({ pattern: '^[0-9a-f]{64}$', description: 'The BLAKE3 hash of the normalized text.' });

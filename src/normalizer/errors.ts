export type SignatureErrorCode =
  | 'InvalidRequest'
  | 'SyntaxError'
  | 'NotExecutable'
  | 'OperationNotFound'
  | 'AmbiguousOperation'
  | 'NoOperations'
  | 'LimitExceeded';

/** Lines and columns count from 1, and columns count UTF-16 code units, as in `graphql`. */
export interface SourceLocation {
  line: number;
  column: number;
}

export interface SignatureErrorDetails {
  locations?: SourceLocation[];
  operations?: string[];
}

/** Says why a document has no signature. The message never quotes a string or number literal. */
export class SignatureError extends Error {
  override readonly name = 'SignatureError';
  readonly code: SignatureErrorCode;
  /** Where the error is in the document. Set for `SyntaxError` and `NotExecutable`. */
  readonly locations?: SourceLocation[];
  /** The names of the document's operations. Set for `OperationNotFound` and `AmbiguousOperation`. */
  readonly operations?: string[];

  constructor(code: SignatureErrorCode, message: string, details: SignatureErrorDetails = {}) {
    super(message);
    this.code = code;
    if (details.locations) this.locations = details.locations;
    if (details.operations) this.operations = details.operations;
  }
}

const MAX_QUOTED_NAME_LENGTH = 100;

/** A name can be megabytes long, and a message that quotes it should not be. */
export function shorten(name: string): string {
  return name.length > MAX_QUOTED_NAME_LENGTH ? `${name.slice(0, MAX_QUOTED_NAME_LENGTH)}…` : name;
}

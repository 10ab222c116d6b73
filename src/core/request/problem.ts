import { GRAPHQL_NAME, type SignatureErrorDetails } from '../../normalizer/index.js';
import type { TruncationReason } from './raw-request.js';

export const PROBLEM_STATUS = {
  InvalidRequest: 400,
  SyntaxError: 400,
  NotExecutable: 400,
  ConflictingOperations: 400,
  Forbidden: 403,
  NotFound: 404,
  MethodNotAllowed: 405,
  RequestTimeout: 408,
  BodyTooLarge: 413,
  UnsupportedMediaType: 415,
  OperationNotFound: 422,
  AmbiguousOperation: 422,
  NoOperations: 422,
  PersistedQueryOnly: 422,
  LimitExceeded: 422,
  HeadersTooLarge: 431,
  InternalError: 500,
  ShuttingDown: 503,
  Overloaded: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUS;

export const PROBLEM_CODES = Object.keys(PROBLEM_STATUS) as ProblemCode[];

/** These are written out, because Node's own phrases change between versions. */
const STATUS_TITLES: Record<(typeof PROBLEM_STATUS)[ProblemCode], string> = {
  400: 'Bad Request',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  408: 'Request Timeout',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  431: 'Request Header Fields Too Large',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
};

/** A request that got no signature, as the table of operations counts it. */
export interface Unsigned {
  /** The problem's code, or a more exact cause where the code does not say whether a server could run the request. */
  readonly cause: string;
  /** The error that its caller got, or `-` if a gateway got none. The request's outcome may name it again. */
  readonly code?: string;
  /** How many requests it stands for, if more than one. */
  readonly count?: number;
  /** These two are set for an unknown persisted id, which stops counting when its text arrives. */
  readonly id?: string | undefined;
  readonly operationName?: string | null;
}

/**
 * An RFC 9457 reply, as it is serialized. It is also thrown, but it is not an `Error`, because a stack trace would only
 * cost time.
 */
export class Problem {
  readonly title: string;
  readonly status: number;
  readonly locations: SignatureErrorDetails['locations'];
  readonly operations: SignatureErrorDetails['operations'];

  constructor(
    readonly code: ProblemCode,
    readonly detail: string,
    { locations, operations }: SignatureErrorDetails = {},
  ) {
    this.status = PROBLEM_STATUS[code];
    this.title = STATUS_TITLES[PROBLEM_STATUS[code]];
    this.locations = locations;
    this.operations = operations;
  }

  toUnsigned(): Unsigned {
    return { cause: this.code, code: this.code };
  }
}

/** The problem of a request that is invalid here, but that some server could run. So its fields are unknown. */
export class UnaccountedProblem extends Problem {
  readonly #cause: string;

  constructor(cause: 'NoDocument' | 'NonstandardSyntax', problem: Problem) {
    super(problem.code, problem.detail, problem);
    this.#cause = cause;
  }

  override toUnsigned(): Unsigned {
    return { cause: this.#cause, code: this.code };
  }
}

export const NO_DOCUMENT = new Problem(
  'InvalidRequest',
  'The request has no document. Send its text as "document" or "query".',
);

/** For a request that names its operation in a way that only its server knows, such as by name or by path. */
export const DOCUMENT_ELSEWHERE = new UnaccountedProblem('NoDocument', NO_DOCUMENT);

export function bodyTooLarge(maxBytes: number): Problem {
  return new Problem(
    'BodyTooLarge',
    `The body is larger than ${maxBytes} bytes (MAX_BODY_BYTES). Leave out "variables", or split the batch.`,
  );
}

export function requestTimeout(): Problem {
  return new Problem(
    'RequestTimeout',
    'The request did not arrive in time. Check that Content-Length matches the body.',
  );
}

export function conflict(what: string): Problem {
  return new Problem(
    'ConflictingOperations',
    `The request gives different ${what}, and servers differ in which one they would run. Send only one.`,
  );
}

export const NOT_UTF_8 =
  'The body is not UTF-8, which is the likely cause: in Shift-JIS, GBK or Big5, a character can hold a backslash. ' +
  'Convert it to UTF-8.';

export const OVERLOADED = new Problem(
  'Overloaded',
  'The service has too many large or costly requests. Try again in a second.',
);

export const INTERNAL_ERROR = new Problem('InternalError', 'The service failed. Its log has the stack.');

export function truncationProblem(truncationReason: TruncationReason, maxBytes: number): Problem {
  if (truncationReason === 'Overloaded') return OVERLOADED;
  return truncationReason === 'BodyTooLarge' ? bodyTooLarge(maxBytes) : requestTimeout();
}

/** The problem of a persisted id that is not known. It keeps the request's operation name for the gateway's header. */
export class UnknownId extends Problem {
  readonly #id: string | undefined;
  readonly #name: string | null;

  constructor(id: string | undefined, operationName: string | null | undefined) {
    super(
      'PersistedQueryOnly',
      'The request holds only the hash or id of a persisted query, and that is not known here. ' +
        'Look the document up and send its text, or list it in PERSISTED_DOCUMENTS.',
    );
    this.#id = id;
    this.#name = operationName && GRAPHQL_NAME.test(operationName) ? operationName : null;
  }

  get operationName(): string | null {
    return this.#name;
  }

  override toUnsigned(): Unsigned {
    return { cause: this.code, code: this.code, id: this.#id, operationName: this.#name };
  }
}

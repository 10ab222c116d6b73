// Signs the request of a record, and tells a request that was wrong from one that the log has damaged.

import { Fields, type Item } from '../../core/request/fields.js';
import type { Problem, Unsigned } from '../../core/request/problem.js';
import type { PersistedStore } from '../../core/signing/persisted-lookup.js';
import { SignedDocument } from '../../core/signing/result.js';
import { Signer } from '../../core/signing/signer.js';
import { type AlgorithmName, DEFAULT_LIMITS, Schema, type SchemaData } from '../../normalizer/index.js';
import { MAX_RECORD_BYTES } from '../formats/lines.js';
import type { LogRecord } from './record.js';
import { Unparsed } from './request-finder.js';

/** No logger cuts a text shorter than this. */
const MIN_CUT_LENGTH = 32;

/** Plain data, so that it can be sent to other threads. */
export interface SigningOptions {
  readonly algorithm: AlgorithmName;
  readonly schema: SchemaData | undefined;
  readonly cacheBytes: number;
}

/** An item with no signature. `code` is what `annotate` writes, and `cause` is how the table counts it. */
export interface Failure extends Unsigned {
  readonly code: string;
}

/** An automatic persisted query: a document that came together with its hash. */
export interface Registration {
  readonly id: string;
  readonly document: string;
  readonly operationName: string | null;
}

type RecordToSign = Pick<LogRecord, 'items'> & Partial<Pick<LogRecord, 'origin' | 'status' | 'isFailure' | 'client'>>;

export class RecordSigner {
  private readonly signer: Signer;
  private readonly schema: Schema | undefined;

  constructor({ algorithm, schema, cacheBytes }: SigningOptions, store: PersistedStore) {
    const options = { defaultAlgorithm: algorithm, maxBodyBytes: MAX_RECORD_BYTES, limits: DEFAULT_LIMITS, cacheBytes };
    this.signer = new Signer(options, store);
    this.schema = schema && new Schema(schema);
  }

  sign(request: RecordToSign, register?: (registration: Registration) => void): (SignedDocument | Failure)[] {
    const context = this.signer.createContext(this.schema);
    // A manifest may have an entry for one client.
    context.stats.client = request.client;
    return request.items.map((item) => {
      const result = context.sign(item);
      const registered = context.stats.lookups?.registered.pop();
      if (registered)
        register?.({ ...registered, operationName: result instanceof SignedDocument ? result.operationName : null });
      return checkLogged(result, item, request);
    });
  }
}

/** Decides whether a log's request counts as it was signed. */
export function checkLogged(
  result: SignedDocument | Problem,
  item: Item,
  request: RecordToSign,
): SignedDocument | Failure {
  if (!(result instanceof SignedDocument)) return failureOf(result, item, request);
  // Its signature would differ from that of the operation that ran, and its fields would seem unused.
  const lacksFragments = request.origin?.isTraced && result.warnings.some(({ code }) => code === 'UnknownFragment');
  return lacksFragments ? { code: 'MissingFragments', cause: 'MissingFragments' } : result;
}

function failureOf(problem: Problem, item: Item, request: RecordToSign): Failure {
  const { code } = problem;
  return isDamaged(problem, item, request) ? { code, cause: 'DamagedRequest' } : { code, ...problem.toUnsigned() };
}

/** An invalid request uses no field, but one that only its log has spoiled may have used any. */
function isDamaged({ code }: Problem, item: Item, { origin, status, isFailure }: RecordToSign): boolean {
  if (status === 400) return false;
  if (item instanceof Unparsed) return code === 'InvalidRequest';
  if (!(item instanceof Fields) || typeof item.query !== 'string') return false;
  if (code !== 'SyntaxError' && code !== 'NoOperations' && code !== 'AmbiguousOperation') return false;
  const { query } = item;
  const isCut =
    query.length >= MIN_CUT_LENGTH &&
    (!query.trimEnd().endsWith('}') || query.split('{').length > query.split('}').length);
  return origin?.isTraced === true || isFailure === false || (isCut && code === 'SyntaxError');
}

export function isUnsigned(item: object): item is Failure {
  return 'code' in item;
}

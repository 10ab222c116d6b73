import {
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  findSyntaxError,
  INLINE_LIMIT_EXCEEDED,
  type InlineLimits,
  NO_INLINE_LIMITS,
  NonstandardSyntaxError,
  type Schema,
  SignatureError,
  type Usage,
} from '../../normalizer/index.js';
import type { Client } from '../request/client.js';
import { type Fields, type Item, MAX_ID_LENGTH } from '../request/fields.js';
import {
  INTERNAL_ERROR,
  Problem,
  type ProblemCode,
  UnaccountedProblem,
  UnknownId,
  type Unsigned,
} from '../request/problem.js';
import type { ReadOptions } from '../request/raw-request.js';
import { mistyped, type SignRequest, validateRequest } from '../request/validate.js';
import { adviceFor } from './advice.js';
import { type CacheCounts, ResultCache } from './cache.js';
import { type Bug, describeBug } from './error-reporter.js';
import {
  type LookupReport,
  MAX_NAME_LENGTH,
  PersistedLookup,
  type PersistedStore,
  type Prefetched,
} from './persisted-lookup.js';
import {
  type ItemResult,
  isNonstandard,
  type RedactedResult,
  restore,
  type SignedDocument,
  usageFromText,
} from './result.js';

/** A batch's items together may use this many times the limits of one. */
const BATCH_FACTOR = 4;

/** Plain data, so that another thread can make a `Signer` that gives the same results. */
export interface SignerOptions {
  readonly defaultAlgorithm: AlgorithmName;
  readonly maxBodyBytes: number;
  readonly limits: Cost;
  readonly cacheBytes: number;
}

/** What happened during one try at a request. It is recorded only if that try's reply is sent. */
export interface RequestStats extends CacheCounts {
  /** Who sent the request. A protocol replaces it if the request wraps another client's. */
  client: Client | undefined;
  results: RedactedResult[];
  /** The items that got no signature. */
  readonly unsigned: Unsigned[];
  /** The problems that the reply names. */
  readonly problems: ProblemCode[];
  readonly bugs: Bug[];
  /** Set only for a request that has persisted ids. */
  lookups: LookupReport | undefined;
}

/** What the requests of one thread share. */
export class Signer {
  readonly cache: ResultCache;

  constructor(
    readonly options: SignerOptions,
    readonly store?: PersistedStore,
  ) {
    this.cache = new ResultCache(options.cacheBytes);
  }

  createContext(
    schema: Schema | undefined,
    inline = NO_INLINE_LIMITS,
    prefetched?: Prefetched,
    budget = new Budget(this.options.limits, BATCH_FACTOR, inline),
  ): SigningContext {
    return new SigningContext(this, schema, inline, prefetched, budget);
  }
}

/**
 * Signs the items of one request: validates them, looks up their ids, and applies the limits and the cache.
 * Any method may throw `INLINE_LIMIT_EXCEEDED`. The scheduler then tries again with a new context.
 */
export class SigningContext implements ReadOptions {
  readonly stats: RequestStats = {
    hits: 0,
    misses: 0,
    client: undefined,
    results: [],
    unsigned: [],
    problems: [],
    bugs: [],
    lookups: undefined,
  };
  readonly maxBytes: number;
  private startedLookup: PersistedLookup | undefined = undefined;

  constructor(
    private readonly signer: Signer,
    readonly schema: Schema | undefined,
    readonly inline: InlineLimits,
    private readonly prefetched: Prefetched | undefined,
    private readonly budget: Budget,
  ) {
    this.maxBytes = signer.options.maxBodyBytes;
  }

  /** Call this before signing a batch. Items signed in an abandoned try would count as cache hits in the next. */
  checkItemCount(count: number): void {
    if (count > this.inline.items) throw INLINE_LIMIT_EXCEEDED;
  }

  /** `needsText` says that the caller will use the result's normalized text. */
  sign(item: Item, needsText = false): ItemResult {
    if (item instanceof Problem) return this.fail(item);
    try {
      const request = validateRequest(item, this.signer.options.defaultAlgorithm, this.schema);
      const signed =
        request.document === undefined ? this.signById(request, item, needsText) : this.signAndRegister(request, item);
      this.stats.results.push(signed);
      return signed;
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Records an error, and returns the problem to answer with. */
  fail(error: unknown): Problem {
    if (error === INLINE_LIMIT_EXCEEDED) throw error;
    const known = error instanceof SignatureError ? new Problem(error.code, error.message, error) : error;
    const problem = known instanceof Problem ? known : INTERNAL_ERROR;
    if (problem !== known) this.stats.bugs.push(describeBug(error));
    this.stats.problems.push(problem.code);
    this.stats.unsigned.push(problem.toUnsigned());
    return problem;
  }

  private get lookup(): PersistedLookup {
    this.startedLookup ??= new PersistedLookup(this.signer.store, this.prefetched, this);
    this.stats.lookups = this.startedLookup.report;
    return this.startedLookup;
  }

  private signAndRegister(request: DocumentRequest, fields: Fields): SignedDocument {
    const id = fields.ids.length > 0 ? this.lookup.register(fields.ids, request.document) : undefined;
    const result = this.signDocument(request, fields);
    if (id) this.lookup.report.resolved.push({ id, result, isShareable: true });
    return result;
  }

  private signById(request: SignRequest, fields: Fields, needsText: boolean): SignedDocument {
    const { algorithm } = request;
    const id = fields.ids[0] ?? fields.plainIds[0];
    const operationName = request.operationName?.slice(0, MAX_NAME_LENGTH + 1) ?? '';
    const schemaId = ALGORITHMS[algorithm].needsSchema ? this.schema?.id : undefined;
    const entry =
      id && this.lookup.find({ id, algorithm, schemaId, operationName, clientName: this.stats.client?.name });
    if (!entry) throw new UnknownId(id?.slice(0, MAX_ID_LENGTH), operationName);
    const result =
      entry.source === 'redis'
        ? this.useSharedResult(entry.result, request, needsText)
        : this.signDocument({ ...request, document: entry.document }, fields);
    this.lookup.report.resolved.push({ id, result, isShareable: entry.source !== 'manifest' });
    return result;
  }

  /** Another replica's result is used only if it gives everything that the document would have given. */
  private useSharedResult(result: RedactedResult, request: SignRequest, needsText: boolean): SignedDocument {
    const signed = restore({ ...result, usage: request.needsUsage ? this.usageOf(result) : undefined });
    const isIncomplete = (needsText && signed.normalized === undefined) || (request.needsUsage && !signed.usage);
    if (isIncomplete || (!request.lenient && isNonstandard(result)))
      throw new UnknownId(undefined, request.operationName);
    const hasSpentOnText = signed.usage !== undefined && signed.usage !== result.usage;
    if (!hasSpentOnText) this.budget.spendOrThrow(result.cost);
    return signed;
  }

  private usageOf(result: RedactedResult): Usage | undefined {
    const { schema } = this;
    const { usage } = result;
    if (!schema) return undefined;
    const isStored = usage?.schemaId === schema.id && usage.members.every((member) => schema.isCoordinate(member));
    return isStored ? usage : usageFromText(result, schema, this.budget);
  }

  private signDocument(request: DocumentRequest, fields: Fields): SignedDocument {
    try {
      return this.signer.cache.getOrSign(request, this.budget, this.stats);
    } catch (error) {
      if (!(error instanceof SignatureError)) throw error;
      if (error.code === 'AmbiguousOperation' && fields.fallbackName) {
        return this.signDocument({ ...request, operationName: fields.fallbackName }, fields);
      }
      // A forwarded request may have a `lenient` key of its own, so a wrong type is reported only where it matters.
      if (error.code === 'SyntaxError' && typeof (fields.lenient ?? false) !== 'boolean')
        throw mistyped('lenient', 'true or false');
      const advice = adviceFor(error, request.document);
      const problem = new Problem(error.code, advice ? `${error.message} ${advice}` : error.message, error);
      throw isOnlyNonstandard(error, request) ? new UnaccountedProblem('NonstandardSyntax', problem) : problem;
    }
  }
}

/** Whether the document was refused for syntax that some servers accept. */
function isOnlyNonstandard(error: SignatureError, { algorithm, document }: DocumentRequest): boolean {
  if (error.code !== 'SyntaxError') return false;
  // Apollo's algorithms never read leniently, so their error does not say whether that would have worked.
  return ALGORITHMS[algorithm].isApolloFormat ? !findSyntaxError(document) : error instanceof NonstandardSyntaxError;
}

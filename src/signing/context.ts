import {
  ALGORITHMS,
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  OUTGROWN,
  type Schema,
  SignatureError,
} from '../normalizer/index.js';
import type { Fields, Item } from '../request/fields.js';
import { INTERNAL_ERROR, Problem, UnknownId } from '../request/problem.js';
import type { ReadLimits } from '../request/raw-request.js';
import { type Asked, mistyped, validateRequest } from '../request/validate.js';
import { adviceFor } from './advice.js';
import type { ResultCache } from './cache.js';
import { describeBug } from './error-reporter.js';
import type { LaneAllowance } from './inline-limits.js';
import { type Fetched, type Finder, LookUp, MAX_NAME_LENGTH } from './persisted-lookup.js';
import { isNonstandard, type Result } from './result.js';
import { type Outcome, restore, type Signed } from './signed.js';
import { Tally } from './tally.js';

/** A batch's items together may use this many times the limits of one. */
const BATCH_MULTIPLE = 4;

/** The settings that decide what a request gets. They are the same on both lanes. */
export interface Rules {
  readonly defaultAlgorithm: AlgorithmName;
  readonly maxBodyBytes: number;
  readonly limits: Cost;
}

/** What a lane gives each of its attempts. */
export interface Means {
  readonly rules: Rules;
  readonly cache: ResultCache;
  readonly schema: Schema | undefined;
  readonly finder: Finder | undefined;
  /** The worker reports each result's text, and would otherwise have to make it twice. */
  readonly needsTexts: boolean;
}

/** One try at one request: validation, ids, the limits and the cache. Any method may throw `OUTGROWN`. */
export class Attempt implements ReadLimits {
  readonly tally = new Tally();
  readonly maxBytes: number;
  readonly allowedBytes: number;
  readonly allowedParts: number;
  readonly maxPairs = Number.POSITIVE_INFINITY;
  readonly schema: Schema | undefined;
  private readonly budget: Budget;
  private startedLookUp: LookUp | undefined = undefined;

  constructor(
    private readonly means: Means,
    private readonly allowance: LaneAllowance,
    private readonly fetched: Fetched | undefined,
  ) {
    const { rules } = means;
    this.schema = means.schema;
    this.maxBytes = rules.maxBodyBytes;
    this.allowedBytes = allowance.bytes;
    this.allowedParts = allowance.parts;
    this.budget = new Budget(rules.limits, BATCH_MULTIPLE, allowance);
  }

  /** Called before the first is signed: a dropped attempt's results would count as cache hits in the next. */
  expectItems(count: number): void {
    if (count > this.allowance.items) throw OUTGROWN;
  }

  sign(item: Item, needsText: boolean): Outcome {
    if (item instanceof Problem) return this.fail(item);
    try {
      const asked = validateRequest(item, this.means.rules.defaultAlgorithm, this.schema);
      const signed =
        asked.document === undefined ? this.signId(asked, item, needsText) : this.signSent(asked, item, needsText);
      this.tally.results.push(signed);
      return signed;
    } catch (error) {
      return this.fail(error);
    }
  }

  /** For an item that is not signed: its client will not send the text again. */
  learnFrom(item: Item): void {
    if (item instanceof Problem || item.ids.length === 0 || typeof item.query !== 'string') return;
    this.lookUp.learn(item.ids, item.query);
  }

  /** Gives the problem to answer with. */
  fail(error: unknown): Problem {
    if (error === OUTGROWN) throw error;
    const known = error instanceof SignatureError ? new Problem(error.code, error.message, error) : error;
    const problem = known instanceof Problem ? known : INTERNAL_ERROR;
    if (problem !== known) this.tally.bugs.push(describeBug(error));
    this.tally.problems.push(problem.code);
    return problem;
  }

  private get lookUp(): LookUp {
    this.startedLookUp ??= new LookUp(this.means.finder, this.fetched, this.maxBytes, this.allowedBytes);
    this.tally.ids = this.startedLookUp.notes;
    return this.startedLookUp;
  }

  private signSent(request: DocumentRequest, fields: Fields, needsText: boolean): Signed {
    const id = fields.ids.length > 0 ? this.lookUp.learn(fields.ids, request.document) : undefined;
    const result = this.signText(request, fields, needsText);
    if (id) this.lookUp.notes.results.push({ id, result });
    return result;
  }

  private signId(asked: Asked, fields: Fields, needsText: boolean): Signed {
    const { algorithm, operationName } = asked;
    const id = fields.ids[0] ?? fields.plainIds[0];
    const name = operationName?.slice(0, MAX_NAME_LENGTH + 1) ?? '';
    const schemaId = ALGORITHMS[algorithm].needsSchema ? this.schema?.id : undefined;
    const found = id && this.lookUp.find({ id, algorithm, schemaId, operationName: name });
    if (!found) throw new UnknownId(name);
    const result =
      found.source === 'redis'
        ? this.adopt(found.result, asked, fields, needsText)
        : this.signText({ ...asked, document: found.document }, fields, needsText);
    if (found.source !== 'manifest') this.lookUp.notes.results.push({ id, result });
    return result;
  }

  /** Another replica's result serves only where it is all that the text would give. */
  private adopt(result: Result, { operationName, lenient }: Asked, fields: Fields, needsText: boolean): Signed {
    const { usage } = result;
    const isOurs =
      usage?.schemaId === this.schema?.id && usage?.members.every((member) => this.schema?.isCoordinate(member));
    const signed = restore(isOurs ? result : { ...result, usage: undefined });
    const isLacking = (needsText && signed.normalized === undefined) || (fields.coordinates === true && !signed.usage);
    if (isLacking || (!lenient && isNonstandard(result))) throw new UnknownId(operationName);
    this.budget.charge(result.cost);
    return signed;
  }

  private signText(request: DocumentRequest, fields: Fields, needsText: boolean): Signed {
    try {
      return this.means.cache.getOrSign(request, this.budget, needsText || this.means.needsTexts, this.tally);
    } catch (error) {
      if (!(error instanceof SignatureError)) throw error;
      if (error.code === 'AmbiguousOperation' && fields.spareName) {
        return this.signText({ ...request, operationName: fields.spareName }, fields, needsText);
      }
      if (error.code === 'SyntaxError' && typeof (fields.lenient ?? false) !== 'boolean')
        throw mistyped('lenient', 'true or false');
      const advice = adviceFor(error, request.document);
      throw advice ? new Problem(error.code, `${error.message} ${advice}`, error) : error;
    }
  }
}

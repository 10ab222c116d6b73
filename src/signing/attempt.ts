import {
  type AlgorithmName,
  Budget,
  type Cost,
  type DocumentRequest,
  OUTGROWN,
  SignatureError,
} from '../normalizer/index.js';
import type { Fields, Item } from '../request/fields.js';
import type { ReadLimits } from '../request/message.js';
import { INTERNAL_ERROR, Problem } from '../request/problem.js';
import { mistyped, validateRequest } from '../request/validate.js';
import { adviceFor } from './advice.js';
import type { ResultCache } from './cache.js';
import { describeBug } from './failures.js';
import type { LaneAllowance } from './lanes/allowance.js';
import type { Outcome, Signed } from './signed.js';
import { Tally } from './tally.js';

/** A batch's items together may use this many times the limits of one. */
const BATCH_MULTIPLE = 4;

/** All that decides what a request gets. It is the same on both lanes. */
export interface Rules {
  readonly defaultAlgorithm: AlgorithmName;
  readonly maxBodyBytes: number;
  readonly limits: Cost;
}

/** One try at one request: validation, the limits and the cache. Any method may throw `OUTGROWN`. */
export class Attempt implements ReadLimits {
  readonly tally = new Tally();
  readonly maxBytes: number;
  readonly allowedBytes: number;
  readonly allowedParts: number;
  readonly maxPairs = Number.POSITIVE_INFINITY;
  private readonly budget: Budget;
  private itemsLeft: number;

  constructor(
    private readonly rules: Rules,
    private readonly cache: ResultCache,
    allowance: LaneAllowance,
  ) {
    this.maxBytes = rules.maxBodyBytes;
    this.allowedBytes = allowance.bytes;
    this.allowedParts = allowance.parts;
    this.budget = new Budget(rules.limits, BATCH_MULTIPLE, allowance);
    this.itemsLeft = allowance.items;
  }

  sign(item: Item, needsText: boolean): Outcome {
    if (--this.itemsLeft < 0) throw OUTGROWN;
    if (item instanceof Problem) return this.fail(item);
    try {
      const signed = this.signValid(validateRequest(item, this.rules.defaultAlgorithm), item, needsText);
      this.tally.sightings.push(signed);
      return signed;
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Gives the problem to answer with. */
  fail(error: unknown): Problem {
    if (error === OUTGROWN) throw error;
    const problem = error instanceof Problem ? error : INTERNAL_ERROR;
    if (problem !== error) this.tally.bugs.push(describeBug(error));
    this.tally.problems.push(problem.code);
    return problem;
  }

  private signValid(request: DocumentRequest, fields: Fields, needsText: boolean): Signed {
    try {
      return this.cache.getOrSign(request, this.budget, needsText, this.tally);
    } catch (error) {
      if (!(error instanceof SignatureError)) throw error;
      if (error.code === 'AmbiguousOperation' && fields.spareName) {
        return this.signValid({ ...request, operationName: fields.spareName }, fields, needsText);
      }
      if (error.code === 'SyntaxError' && typeof (fields.lenient ?? false) !== 'boolean') throw mistyped('lenient');
      const advice = adviceFor(error, request.document);
      throw new Problem(error.code, advice ? `${error.message} ${advice}` : error.message, error);
    }
  }
}

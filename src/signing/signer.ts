import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { SignatureError } from '../normalizer/errors.js';
import { Budget, type Cost, DEFAULT_LIMITS } from '../normalizer/limits.js';
import type { Fields, Item, Payload } from '../request/fields.js';
import { Problem } from '../request/problem.js';
import { validateRequest } from '../request/validate.js';
import type { Scheduler } from '../server/scheduler.js';
import { adviceFor } from './advice.js';
import type { ResultCache } from './cache.js';
import { NewSignatureLog } from './new-signatures.js';
import type { Signed } from './signed.js';

/** A batch's items together may use this many times the limits of one. */
const BATCH_MULTIPLE = 4;

export type Outcome = Signed | Problem;

/** The one path from a request's fields to a result: validation, limits and the cache. */
export class Signer {
  private readonly limits: Cost;
  private readonly newSignatures: NewSignatureLog | undefined;

  constructor(
    private readonly config: Config,
    private readonly cache: ResultCache,
    private readonly scheduler: Scheduler,
    log: Logger,
    private readonly report: (error: unknown) => Problem,
  ) {
    this.limits = { ...DEFAULT_LIMITS, selections: config.maxSelections };
    this.newSignatures = config.logNewSignatures ? new NewSignatureLog(log) : undefined;
  }

  /** What `read` or an item throws becomes its outcome. `adjust` may change each item's fields. */
  signPayload(
    read: () => Payload,
    adjust: (fields: Fields) => void,
    done: (outcome: Outcome | Outcome[]) => void,
  ): void {
    const finish = (outcome: Outcome | Outcome[]): void => this.scheduler.reply(() => done(outcome));
    let payload: Payload;
    try {
      payload = read();
    } catch (error) {
      finish(this.report(error));
      return;
    }
    const budget = new Budget(this.limits, BATCH_MULTIPLE);
    if (Array.isArray(payload)) this.scheduler.map(payload, (item) => this.signItem(item, adjust, budget), finish);
    else finish(this.signItem(payload, adjust, budget));
  }

  private signItem(fields: Item, adjust: (fields: Fields) => void, budget: Budget): Outcome {
    if (fields instanceof Problem) return this.report(fields);
    let document = '';
    try {
      adjust(fields);
      const request = validateRequest(fields, this.config.defaultAlgorithm);
      document = request.document;
      const signed = this.cache.getOrSign(request, budget);
      this.newSignatures?.note(signed);
      return signed;
    } catch (error) {
      return this.report(error instanceof SignatureError ? asProblem(error, document) : error);
    }
  }
}

function asProblem(error: SignatureError, document: string): Problem {
  const advice = adviceFor(error, document);
  return new Problem(error.code, advice ? `${error.message} ${advice}` : error.message, error);
}

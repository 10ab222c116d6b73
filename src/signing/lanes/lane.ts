import type { Schema } from '../../normalizer/index.js';
import type { Message } from '../../request/message.js';
import { Attempt, type Means, type Rules } from '../attempt.js';
import { ResultCache } from '../cache.js';
import { FORMS, type FormName } from '../forms/index.js';
import type { Reply } from '../forms/reply.js';
import type { Fetched, Finder } from '../persisted/look-up.js';
import type { Tally } from '../tally.js';
import type { LaneAllowance } from './allowance.js';

export interface Task {
  readonly form: FormName;
  readonly message: Message;
  /** Someone is trying things out, which is no traffic. */
  readonly isTrial?: boolean;
  readonly fetched?: Fetched;
}

export interface Answer {
  /** Set by the worker. */
  readonly isFromWorker?: true;
  readonly reply: Reply;
  readonly tally: Tally;
}

/** The one path from a request's bytes to its reply. The event loop has one, and the worker thread another. */
export class Lane implements Means {
  readonly cache: ResultCache;
  needsTexts = false;
  schema: Schema | undefined = undefined;

  constructor(
    readonly rules: Rules,
    cacheBytes: number,
    readonly finder: Finder | undefined = undefined,
  ) {
    this.cache = new ResultCache(cacheBytes);
  }

  /** Throws `OUTGROWN` past the allowance, and otherwise only for a bug. */
  answer({ form, message, fetched }: Task, allowance: LaneAllowance): Answer {
    const attempt = new Attempt(this, allowance, fetched);
    return { reply: FORMS[form].answer(message, attempt), tally: attempt.tally };
  }
}

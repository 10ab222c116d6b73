import type { Schema } from '../normalizer/index.js';
import { FORMS, type FormName } from '../protocols/index.js';
import type { Reply } from '../protocols/protocol.js';
import type { Message } from '../request/raw-request.js';
import { ResultCache } from '../signing/cache.js';
import { Attempt, type Means, type Rules } from '../signing/context.js';
import type { LaneAllowance } from '../signing/inline-limits.js';
import type { Fetched, Finder } from '../signing/persisted-lookup.js';
import type { Tally } from '../signing/tally.js';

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

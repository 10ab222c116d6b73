import type { Message } from '../../request/message.js';
import { Attempt, type Rules } from '../attempt.js';
import { ResultCache } from '../cache.js';
import { FORMS, type FormName } from '../forms/index.js';
import type { Reply } from '../forms/reply.js';
import type { Tally } from '../tally.js';
import type { LaneAllowance } from './allowance.js';

export interface Task {
  readonly form: FormName;
  readonly message: Message;
}

export interface Answer {
  readonly reply: Reply;
  readonly tally: Tally;
}

/** The one path from a request's bytes to its reply. The event loop has one, and the worker thread another. */
export class Lane {
  readonly cache: ResultCache;

  constructor(
    private readonly rules: Rules,
    cacheBytes: number,
    private readonly allowance: LaneAllowance,
  ) {
    this.cache = new ResultCache(cacheBytes);
  }

  /** Throws `OUTGROWN` past the allowance, and otherwise only for a bug. */
  answer({ form, message }: Task): Answer {
    const attempt = new Attempt(this.rules, this.cache, this.allowance);
    return { reply: FORMS[form].answer(message, attempt), tally: attempt.tally };
  }
}

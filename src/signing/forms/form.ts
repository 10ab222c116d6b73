import type { Message } from '../../request/message.js';
import type { Problem } from '../../request/problem.js';
import type { Attempt } from '../attempt.js';
import type { Reply } from './reply.js';

/** One way to ask for signatures and be told them. */
export interface Form {
  /** Reads, signs and writes the reply, on either lane. */
  answer(message: Message, attempt: Attempt): Reply;
  /** The reply when no lane answers. It runs on the event loop, so its work is bounded. */
  refuse(message: Message, problem: Problem): Reply;
}

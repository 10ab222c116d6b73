import type { Problem } from '../request/problem.js';
import type { Message } from '../request/raw-request.js';
import type { Attempt } from '../signing/context.js';
import type { Reply } from './protocol.js';

/** One way to ask for signatures and be told them. */
export interface Form {
  /** Reads, signs and writes the reply, on either lane. */
  answer(message: Message, attempt: Attempt): Reply;
  /** The reply when no lane answers. It runs on the event loop, so its work is bounded. */
  refuse(message: Message, problem: Problem): Reply;
}

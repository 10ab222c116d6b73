import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { MAX_STORED_TEXT_LENGTH } from '../core/signing/result.js';
import { ALGORITHMS } from '../normalizer/index.js';
import { RateLimiter } from '../util/rate-limiter.js';
import type { OperationIdentity } from './summary/live-operation.js';

const MAX_REMEMBERED = 50_000;
const MAX_LINES_PER_SECOND = 100;

/** Logs each signature with its text once, so that a hash on a dashboard can be looked up. */
export class NewSignatureLog {
  private readonly logged = new LRUCache<string, true>({ max: MAX_REMEMBERED });
  private readonly lines = new RateLimiter(MAX_LINES_PER_SECOND);

  constructor(private readonly log: Logger) {}

  /** A signature that arrives over the rate limit is not remembered, so it is logged at a later occurrence. */
  record(result: OperationIdentity): void {
    const { signature, algorithm } = result;
    if (this.logged.get(signature) || !this.lines.take()) return;
    this.logged.set(signature, true);
    const { redactedText } = result;
    const field = ALGORITHMS[algorithm].keepsValues ? 'structural' : 'normalized';
    const truncated = redactedText.length > MAX_STORED_TEXT_LENGTH ? true : undefined;
    this.log.info(
      { signature, algorithm, [field]: redactedText.slice(0, MAX_STORED_TEXT_LENGTH), truncated },
      'New signature',
    );
  }
}

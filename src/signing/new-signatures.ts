import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { ALGORITHMS } from '../normalizer/algorithms/index.js';
import { Budget } from '../normalizer/limits.js';
import { readNormalized, run } from '../normalizer/normalize.js';
import { RateLimit } from './rate-limit.js';
import type { Signed } from './signed.js';

const MAX_REMEMBERED = 50_000;
const MAX_LINES_PER_SECOND = 100;
const MAX_TEXT_LENGTH = 32 * 1024;

/** Logs each signature with its text once, so that a hash on a dashboard can be looked up. */
export class NewSignatureLog {
  private readonly logged = new LRUCache<string, true>({ max: MAX_REMEMBERED });
  private readonly lines = new RateLimit(MAX_LINES_PER_SECOND);

  constructor(private readonly log: Logger) {}

  /** A signature that comes while the rate is used up is not remembered, so it is logged at a later sight. */
  note(signed: Signed): void {
    const { signature, algorithm } = signed;
    if (this.logged.get(signature) || !this.lines.take()) return;
    this.logged.set(signature, true);
    const [field, text] = ALGORITHMS[algorithm].keepsValues
      ? ['structural', structuralText(signed)]
      : ['normalized', signed.normalized];
    const truncated = text.length > MAX_TEXT_LENGTH ? true : undefined;
    this.log.info({ signature, algorithm, [field]: text.slice(0, MAX_TEXT_LENGTH), truncated }, 'New signature');
  }
}

function structuralText({ document, operationName, cost }: Signed): string {
  return run({ document, operationName, algorithm: 'structural' }, new Budget(cost), readNormalized);
}

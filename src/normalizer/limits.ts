// There are two kinds of limit. Past a hard limit (`Cost`), a document gets the error `LimitExceeded`.
// Past an inline limit, nothing is wrong with the request, but the event loop must defer it or leave it to the worker.

import { SignatureError } from './errors.js';

/** An amount of work: either what a document took, or the most that it may take. */
export interface Cost {
  /** The fields, inline fragments and spreads met while expanding, including those that expand to nothing. */
  selections: number;
  /** The operation as it would be printed before merging. */
  textBytes: number;
  /** Those of the whole document, without comments. Only Apollo's algorithms count them. */
  tokens: number;
}

export const DEFAULT_LIMITS: Readonly<Cost> = {
  selections: 200_000,
  textBytes: 4 * 1024 * 1024,
  tokens: 15_000,
};

/** This also bounds every recursion in the normalizer. */
const MAX_DEPTH = 500;

const UNITS: Record<keyof Cost, string> = {
  selections: 'selections (counted with fragments expanded)',
  textBytes: 'bytes of expanded text',
  tokens: 'tokens for the apollo algorithm',
};

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) {
    throw new SignatureError(
      'LimitExceeded',
      `The document exceeds the nesting limit of ${MAX_DEPTH} levels of selections, values or types, ` +
        'where each fragment spread is a level too. Make it shallower.',
    );
  }
}

/** The most work that the event loop does for one request, with all its items together. They never change a result. */
export interface InlineLimits {
  /** Of the body before and after inflating, and of the expanded text. */
  readonly bytes: number;
  /** Names that are scanned, and selections once fragments are expanded. */
  readonly nodes: number;
  /** Only Apollo's algorithms count these. */
  readonly tokens: number;
  /** Requests in a batch. */
  readonly items: number;
  /** Pairs in a form or URL, and parts in an upload. */
  readonly parts: number;
}

/** Larger than any hard limit, but still a small integer to V8, which `Infinity` is not. */
const UNLIMITED = 2 ** 30 - 1;

/** For the worker thread, the commands and the library. */
export const NO_INLINE_LIMITS: InlineLimits = {
  bytes: UNLIMITED,
  nodes: UNLIMITED,
  tokens: UNLIMITED,
  items: UNLIMITED,
  parts: UNLIMITED,
};

/** Thrown when a request exceeds an inline limit. It is not an `Error`, because a stack trace would only cost time. */
export const INLINE_LIMIT_EXCEEDED = Symbol('inline limit exceeded');

/** Tracks the work of one request. Each document may use `limits`, and a batch `batchFactor` times as much in all. */
export class Budget {
  protected readonly spent: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  private namesLeft: number;

  constructor(
    private readonly limits: Readonly<Cost> = DEFAULT_LIMITS,
    private readonly batchFactor: number = 1,
    private readonly inline: InlineLimits = NO_INLINE_LIMITS,
  ) {
    this.namesLeft = inline.nodes;
  }

  /** The most that the next document may take, by both the hard and the inline limits. */
  remaining(): Cost {
    const { selections, textBytes, tokens } = this.remainingHardLimits();
    const { inline, spent } = this;
    return {
      selections: Math.min(selections, inline.nodes - spent.selections),
      textBytes: Math.min(textBytes, inline.bytes - spent.textBytes),
      tokens: Math.min(tokens, inline.tokens - spent.tokens),
    };
  }

  isWithinHardLimits(cost: Cost): boolean {
    const { selections, textBytes, tokens } = this.remainingHardLimits();
    return cost.selections <= selections && cost.textBytes <= textBytes && cost.tokens <= tokens;
  }

  /** A refused document is charged too, but only up to the hard limits. */
  spend(cost: Cost): void {
    const max = this.remainingHardLimits();
    this.spent.selections += Math.min(cost.selections, max.selections);
    this.spent.textBytes += Math.min(cost.textBytes, max.textBytes);
    this.spent.tokens += Math.min(cost.tokens, max.tokens);
  }

  /** Spends the cost of a cached result or of another replica's. Throws if it exceeds a hard or an inline limit. */
  spendOrThrow(cost: Cost): void {
    const remaining = this.remaining();
    const measure = (['tokens', 'selections', 'textBytes'] as const).find((name) => cost[name] > remaining[name]);
    const error = measure && this.errorFor(measure, cost[measure]);
    this.spend(cost);
    if (error) throw error;
  }

  spendName(): void {
    if (--this.namesLeft < 0) throw INLINE_LIMIT_EXCEEDED;
  }

  /** What to throw for an amount above `remaining()`. A hard limit wins, so that every thread gives the same error. */
  errorFor(measure: keyof Cost, amount: number): SignatureError | typeof INLINE_LIMIT_EXCEEDED {
    const max = this.remainingHardLimits()[measure];
    if (amount <= max) return INLINE_LIMIT_EXCEEDED;
    const limit = this.limits[measure];
    const message =
      max < limit
        ? `The batch exceeds the limit of ${limit * this.batchFactor} ${UNITS[measure]} for all its items together. ` +
          'Send this item in another request.'
        : `The operation exceeds the limit of ${limit} ${UNITS[measure]}. Make it smaller.`;
    return new SignatureError('LimitExceeded', message);
  }

  private remainingHardLimits(): Cost {
    const { limits, batchFactor, spent } = this;
    return {
      selections: Math.min(limits.selections, limits.selections * batchFactor - spent.selections),
      textBytes: Math.min(limits.textBytes, limits.textBytes * batchFactor - spent.textBytes),
      tokens: Math.min(limits.tokens, limits.tokens * batchFactor - spent.tokens),
    };
  }
}

import { SignatureError } from './errors.js';

/** An amount of work: what a document took, or the most it may take. */
export interface Cost {
  selections: number;
  textBytes: number;
  tokens: number;
}

const MAX_DEPTH = 500;

export const DEFAULT_LIMITS: Readonly<Cost> = {
  selections: 200_000,
  textBytes: 4 * 1024 * 1024,
  tokens: 15_000,
};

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

/** The work that one request may cause: `limits` for each document, and `multiple` times that in all. */
export class Budget {
  readonly spent: Cost = { selections: 0, textBytes: 0, tokens: 0 };

  constructor(
    private readonly limits: Readonly<Cost> = DEFAULT_LIMITS,
    private readonly multiple: number = 1,
  ) {}

  /** The most that the next document may take. */
  allowance(): Cost {
    const { limits, multiple, spent } = this;
    return {
      selections: Math.min(limits.selections, limits.selections * multiple - spent.selections),
      textBytes: Math.min(limits.textBytes, limits.textBytes * multiple - spent.textBytes),
      tokens: Math.min(limits.tokens, limits.tokens * multiple - spent.tokens),
    };
  }

  allows(cost: Cost): boolean {
    const { selections, textBytes, tokens } = this.allowance();
    return cost.selections <= selections && cost.textBytes <= textBytes && cost.tokens <= tokens;
  }

  /** A refused document pays too, but no more than it was allowed. */
  spend(cost: Cost): void {
    const allowance = this.allowance();
    this.spent.selections += Math.min(cost.selections, allowance.selections);
    this.spent.textBytes += Math.min(cost.textBytes, allowance.textBytes);
    this.spent.tokens += Math.min(cost.tokens, allowance.tokens);
  }

  exceeded(measure: keyof Cost): SignatureError {
    const limit = this.limits[measure];
    const message =
      this.allowance()[measure] < limit
        ? `The batch exceeds the limit of ${limit * this.multiple} ${UNITS[measure]} for all its items together. ` +
          'Send this item in another request.'
        : `The operation exceeds the limit of ${limit} ${UNITS[measure]}. Make it smaller.`;
    return new SignatureError('LimitExceeded', message);
  }
}

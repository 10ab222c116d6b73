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

/** How much of a request a thread will do at all. Unlike a limit, it is never part of a result. */
export interface Allowance extends Cost {
  /** Scanned, whether or not the chosen operation reaches them. */
  names: number;
}

/** More than any limit, and still an integer to V8. */
const PLENTY = 2 ** 30 - 1;

export const WHOLE_ALLOWANCE: Readonly<Allowance> = {
  selections: PLENTY,
  textBytes: PLENTY,
  tokens: PLENTY,
  names: PLENTY,
};

/** Thrown when the work outgrows the allowance. It is no `Error`: a stack would only cost time. */
export const OUTGROWN = Symbol('outgrown');

/** The work that one request may cause: `limits` for each document, and `multiple` times that in all. */
export class Budget {
  private readonly spent: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  private namesLeft: number;

  constructor(
    private readonly limits: Readonly<Cost> = DEFAULT_LIMITS,
    private readonly multiple: number = 1,
    private readonly allowance: Readonly<Allowance> = WHOLE_ALLOWANCE,
  ) {
    this.namesLeft = allowance.names;
  }

  /** The most that the next document may take, by both the limits and the allowance. */
  room(): Cost {
    const { selections, textBytes, tokens } = this.withinLimits();
    const { allowance, spent } = this;
    return {
      selections: Math.min(selections, allowance.selections - spent.selections),
      textBytes: Math.min(textBytes, allowance.textBytes - spent.textBytes),
      tokens: Math.min(tokens, allowance.tokens - spent.tokens),
    };
  }

  allows(cost: Cost): boolean {
    const { selections, textBytes, tokens } = this.room();
    return cost.selections <= selections && cost.textBytes <= textBytes && cost.tokens <= tokens;
  }

  /** A refused document pays too, but no more than the limits let it have. */
  spend(cost: Cost): void {
    const most = this.withinLimits();
    this.spent.selections += Math.min(cost.selections, most.selections);
    this.spent.textBytes += Math.min(cost.textBytes, most.textBytes);
    this.spent.tokens += Math.min(cost.tokens, most.tokens);
  }

  /** For a result that was made elsewhere: spends its cost, and throws what making it here would have. */
  charge(cost: Cost): void {
    const room = this.room();
    const measure = (['tokens', 'selections', 'textBytes'] as const).find((name) => cost[name] > room[name]);
    const refusal = measure && this.refusal(measure, cost[measure]);
    this.spend(cost);
    if (refusal) throw refusal;
  }

  spendName(): void {
    if (--this.namesLeft < 0) throw OUTGROWN;
  }

  /** What to throw for an amount that there is no room for. A limit comes first, as it would with any allowance. */
  refusal(measure: keyof Cost, amount: number): SignatureError | typeof OUTGROWN {
    const most = this.withinLimits()[measure];
    if (amount <= most) return OUTGROWN;
    const limit = this.limits[measure];
    const message =
      most < limit
        ? `The batch exceeds the limit of ${limit * this.multiple} ${UNITS[measure]} for all its items together. ` +
          'Send this item in another request.'
        : `The operation exceeds the limit of ${limit} ${UNITS[measure]}. Make it smaller.`;
    return new SignatureError('LimitExceeded', message);
  }

  private withinLimits(): Cost {
    const { limits, multiple, spent } = this;
    return {
      selections: Math.min(limits.selections, limits.selections * multiple - spent.selections),
      textBytes: Math.min(limits.textBytes, limits.textBytes * multiple - spent.textBytes),
      tokens: Math.min(limits.tokens, limits.tokens * multiple - spent.tokens),
    };
  }
}

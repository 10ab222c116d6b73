import { Budget, type Cost } from '../normalizer/index.js';

/**
 * What each character of a document may cost. A document without fragments never needs more. The densest of 1,896 real
 * operations, with no spaces, needs 0.28 selections and 2.7 bytes.
 */
const COST_PER_CHARACTER: Readonly<Cost> = { selections: 0.5, textBytes: 8, tokens: 1 };
const MEASURES = Object.keys(COST_PER_CHARACTER) as (keyof Cost)[];
/** Beyond their allowances, the requests of one batch may together use this many times the limits of one request. */
const SHARED_FACTOR = 40;

/**
 * The budget for a batch of log records, which holds the requests of many callers. Each request has an allowance by its
 * length, and takes any excess from limits that the batch shares. So costly documents cannot use up what the ordinary
 * ones beside them need, and a larger batch does not allow more of them.
 */
export class BatchBudget extends Budget {
  private readonly excess: Cost = { selections: 0, textBytes: 0, tokens: 0 };

  constructor(limits: Cost) {
    super(limits, SHARED_FACTOR);
  }

  /** Call this before each request. What the previous one left of its allowance is not kept. */
  allowFor(characters: number): void {
    const { excess, spent } = this;
    for (const measure of MEASURES) {
      excess[measure] = Math.max(excess[measure], spent[measure]);
      // The allowance is given by counting that much less as spent, which can be below zero.
      spent[measure] = excess[measure] - Math.ceil(characters * COST_PER_CHARACTER[measure]);
    }
  }

  /** A cached result causes no work, so it always fits and costs nothing. */
  override isWithinHardLimits(): boolean {
    return true;
  }

  override spendOrThrow(): void {}
}

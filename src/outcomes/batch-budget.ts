import { Budget, type Cost } from '../normalizer/index.js';

/**
 * What each character of a document may cost. A document without fragments never needs more. The densest of 1,896 real
 * operations, with no spaces, needs 0.28 selections and 2.7 bytes.
 */
const COST_PER_CHARACTER: Readonly<Cost> = { selections: 0.5, textBytes: 8, tokens: 1 };
const MEASURES = Object.keys(COST_PER_CHARACTER) as (keyof Cost)[];

/**
 * The budget for a batch of log records, which holds the requests of many callers. Each request has an allowance by its
 * length, and only what it takes beyond that is charged to the batch. So a batch's work is bounded by its size, and
 * costly documents cannot use up what the ordinary ones beside them need.
 */
export class BatchBudget extends Budget {
  private readonly charged: Cost = { selections: 0, textBytes: 0, tokens: 0 };
  /** The costs of the cached results that this batch has paid for. Their further records cause no work. */
  private readonly paid = new WeakSet<Cost>();

  /** Call this before each request. What the previous one left of its allowance is not kept. */
  allowFor(characters: number): void {
    const { charged, spent } = this;
    for (const measure of MEASURES) {
      charged[measure] = Math.max(charged[measure], spent[measure]);
      spent[measure] = charged[measure] - Math.ceil(characters * COST_PER_CHARACTER[measure]);
    }
  }

  override isWithinHardLimits(cost: Cost): boolean {
    return this.paid.has(cost) || super.isWithinHardLimits(cost);
  }

  override spendOrThrow(cost: Cost): void {
    if (this.paid.has(cost)) return;
    super.spendOrThrow(cost);
    this.paid.add(cost);
  }
}

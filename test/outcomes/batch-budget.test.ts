import { expect, test } from 'vitest';
import { BatchBudget } from '../../src/outcomes/batch-budget.js';

const LIMITS = { selections: 1000, textBytes: 10_000, tokens: 1000 };

function usedUp(): BatchBudget {
  const budget = new BatchBudget(LIMITS);
  for (let request = 0; request < 40; request++) {
    // An allowance that is left unused must not be saved for later requests.
    budget.allowFor(1000);
    budget.allowFor(0);
    expect(budget.remaining()).toEqual(LIMITS);
    budget.spend(LIMITS);
  }
  return budget;
}

test('when the shared limits are used up, each request still has an allowance by its length', () => {
  const budget = usedUp();
  for (const _request of [1, 2]) {
    budget.allowFor(100);
    expect(budget.remaining()).toEqual({ selections: 50, textBytes: 800, tokens: 100 });
    budget.spend(budget.remaining());
  }
});

test('a cached result still fits, and costs nothing', () => {
  const budget = usedUp();
  budget.allowFor(100);
  expect(budget.isWithinHardLimits(LIMITS)).toBe(true);
  budget.spendOrThrow(LIMITS);
  expect(budget.remaining().selections).toBe(50);
});

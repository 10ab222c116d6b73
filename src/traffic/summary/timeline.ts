// The requests and outcomes of all operations together, in steps of time.

import { object, type Static } from '../../util/json-schema.js';
import { COUNT, type Combine, emptyTally, mergeTallies, sum, TALLY, type Tally, TIME } from './tally.js';

export const STEP = object({ start: TIME, requests: COUNT, tally: TALLY });
export type Step = Static<typeof STEP>;

export function emptyStep(start: number): Step {
  return { start, requests: 0, tally: emptyTally() };
}

export function mergeSteps(a: Step, b: Step, combine: Combine = sum): Step {
  return {
    start: a.start,
    requests: combine(a.requests, b.requests),
    tally: mergeTallies(a.tally, b.tally, combine) as Tally,
  };
}

/** Joins steps into longer ones, by their starts. */
export function inStepsOf(stepMs: number, steps: Iterable<Step>): Map<number, Step> {
  const joined = new Map<number, Step>();
  for (const step of steps) {
    const start = step.start - (step.start % stepMs);
    joined.set(start, mergeSteps(joined.get(start) ?? emptyStep(start), step));
  }
  return joined;
}

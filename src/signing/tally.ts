import type { AlgorithmName } from '../normalizer/index.js';
import type { ProblemCode } from '../request/problem.js';
import type { CacheCounts } from './cache.js';
import type { Bug } from './failures.js';

/** The most of an operation's text that is logged. */
export const MAX_SHAPE_LENGTH = 32 * 1024;

/** One signed operation, for those who watch the traffic. */
export interface Sighting {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  /** A text without values. Read it only when needed, as it may have to be made. */
  readonly shape: string;
}

/** What happened while a request was answered. It counts only once the answer stands, on whichever thread. */
export class Tally implements CacheCounts {
  hits = 0;
  misses = 0;
  sightings: Sighting[] = [];
  readonly problems: ProblemCode[] = [];
  readonly bugs: Bug[] = [];
}

/** Plain data of a bounded size, for another thread. A shape that was cut is still longer than the most. */
export function portable({ signature, algorithm, shape }: Sighting): Sighting {
  return { signature, algorithm, shape: shape.slice(0, MAX_SHAPE_LENGTH + 1) };
}

import type { ProblemCode } from '../request/problem.js';
import type { CacheCounts } from './cache.js';
import type { Bug } from './error-reporter.js';
import type { IdNotes } from './persisted-lookup.js';
import type { Result } from './result.js';

/** What happened while a request was answered. It counts only once the answer stands, on whichever thread. */
export class Tally implements CacheCounts {
  hits = 0;
  misses = 0;
  results: Result[] = [];
  readonly problems: ProblemCode[] = [];
  readonly bugs: Bug[] = [];
  /** Only for a request that has ids. */
  ids: IdNotes | undefined = undefined;
}

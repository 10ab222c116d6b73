import type { Job } from '../job.js';
import { apollo } from './apollo.js';
import { bluejay } from './bluejay.js';
import { merged } from './merged.js';
import { structural } from './structural.js';

interface Algorithm {
  /** Appends the normalized text to the job's text, and returns where it starts. */
  write(job: Job): number;
  /** Whether that text can hold values from the document, and so must stay out of logs. */
  keepsValues: boolean;
  /** Whether it ignores `lenient`, as graphql parses the document for it. */
  isStrict: boolean;
}

/** Users store signatures for years: an algorithm's output never changes, and new behaviour gets a new name. */
export const ALGORITHMS = {
  structural: { write: structural, keepsValues: false, isStrict: false },
  merged: { write: merged, keepsValues: false, isStrict: false },
  bluejay: { write: bluejay, keepsValues: false, isStrict: false },
  apollo: { write: apollo, keepsValues: true, isStrict: true },
} as const satisfies Record<string, Algorithm>;

export type AlgorithmName = keyof typeof ALGORITHMS;

export const ALGORITHM_NAMES = Object.keys(ALGORITHMS) as AlgorithmName[];

export const DEFAULT_ALGORITHM: AlgorithmName = 'structural';

export function isAlgorithmName(name: unknown): name is AlgorithmName {
  return typeof name === 'string' && Object.hasOwn(ALGORITHMS, name);
}

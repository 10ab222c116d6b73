import type { Normalization } from '../normalization.js';
import type { Duplicates } from '../scan/definitions.js';
import { apollo, apolloEnhanced } from './apollo.js';
import { bluejay } from './bluejay.js';
import { merged } from './merged.js';
import { structural } from './structural.js';
import { typed } from './typed.js';

interface Algorithm {
  /** Appends the normalized text to the tree's text, and returns where it starts. */
  write(normalization: Normalization): number;
  /** Whether the normalized text can hold values from the document, and so must stay out of logs. */
  keepsValues: boolean;
  /** Apollo's algorithms ignore `lenient`, and their results have an `apolloId`. */
  isApolloFormat: boolean;
  needsSchema: boolean;
  /** Which one counts when several operations or several fragments share a name. */
  duplicates: Duplicates;
}

const OURS = { keepsValues: false, isApolloFormat: false, needsSchema: false, duplicates: 'first' } as const;
const APOLLO_FORMAT = { keepsValues: true, isApolloFormat: true, needsSchema: false, duplicates: 'first' } as const;

/** Users store signatures for years: an algorithm's output never changes, and new behaviour gets a new name. */
export const ALGORITHMS = {
  structural: { ...OURS, write: structural },
  merged: { ...OURS, write: merged },
  bluejay: { ...OURS, write: bluejay },
  apollo: { ...APOLLO_FORMAT, write: apollo, duplicates: 'last' },
  typed: { ...OURS, write: typed, needsSchema: true },
  'apollo-enhanced': { ...APOLLO_FORMAT, write: apolloEnhanced },
} satisfies Record<string, Algorithm>;

export type AlgorithmName = keyof typeof ALGORITHMS;

export const ALGORITHM_NAMES = Object.keys(ALGORITHMS) as AlgorithmName[];

export const DEFAULT_ALGORITHM: AlgorithmName = 'structural';

export function isAlgorithmName(name: unknown): name is AlgorithmName {
  return typeof name === 'string' && Object.hasOwn(ALGORITHMS, name);
}

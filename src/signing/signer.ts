import { type AlgorithmName, DEFAULT_LIMITS, Schema, type SchemaData } from '../normalizer/index.js';
import { ResultCache } from './cache.js';
import { Attempt, type Means } from './context.js';
import { WORKER_ALLOWANCE } from './inline-limits.js';
import type { Found, Wanted } from './persisted-lookup.js';

/** A longer line of a log is not read. */
export const MAX_LINE_BYTES = 4 * 1024 * 1024;

/** Plain data, so that it can go to other threads. */
export interface SigningOptions {
  readonly algorithm: AlgorithmName;
  readonly schema: SchemaData | undefined;
  /** By persisted id. */
  readonly documents?: ReadonlyMap<string, string> | undefined;
  readonly cacheBytes?: number;
}

/** The server's own signing, with its default limits. Each request takes a new attempt. */
export function attempts({ algorithm, schema, documents, cacheBytes = 0 }: SigningOptions): () => Attempt {
  const find = ({ id }: Wanted): Found | undefined => {
    const document = documents?.get(id);
    return document === undefined ? undefined : { source: 'manifest', document };
  };
  const means: Means = {
    rules: { defaultAlgorithm: algorithm, maxBodyBytes: MAX_LINE_BYTES, limits: DEFAULT_LIMITS },
    cache: new ResultCache(cacheBytes),
    schema: schema && new Schema(schema),
    finder: { find },
    needsTexts: false,
  };
  return () => new Attempt(means, WORKER_ALLOWANCE, undefined);
}

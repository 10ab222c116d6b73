import { createHash } from 'node:crypto';

export const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** The first request that Apollo's persisted-queries link sends, with only the document's hash. */
export function byHash(query: string, rest: object = {}) {
  return { extensions: { persistedQuery: { version: 1, sha256Hash: sha256(query) } }, ...rest };
}

/** The request that the link sends after a miss, with both the hash and the document. */
export function registering(query: string, rest: object = {}) {
  return byHash(query, { query, ...rest });
}

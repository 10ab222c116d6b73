import { createHash } from 'node:crypto';

export const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** A request as Apollo's link sends it first: only the document's hash. */
export function byHash(query: string, rest: object = {}) {
  return { extensions: { persistedQuery: { version: 1, sha256Hash: sha256(query) } }, ...rest };
}

/** And as it sends it next. */
export function registering(query: string, rest: object = {}) {
  return byHash(query, { query, ...rest });
}

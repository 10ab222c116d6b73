// Two places that speak of one request, such as its URL and its body.

import { createHash } from 'node:crypto';
import { Fields, isGiven, withValue } from './fields.js';

export function namesOperation(fields: Fields): boolean {
  return hasQuery(fields) || fields.valuesOf('document').length > 0 || fields.isPersisted;
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function hasQuery(fields: Fields): boolean {
  return fields.valuesOf('query').length > 0;
}

/** A server that reads only `byId` runs the persisted document, and one that reads only `byText` the text. */
function idDiffersFromText(byId: Fields, byText: Fields): boolean {
  if (byId.ids.length === 0 || hasQuery(byId) || !hasQuery(byText)) return false;
  const [text] = byText.valuesOf('query');
  const known = typeof text === 'string' ? [...byText.ids, sha256(text)] : [];
  return byId.ids.some((id) => !known.includes(id));
}

function idsDiffer(a: Fields, b: Fields): boolean {
  return a.ids.length > 0 && b.ids.length > 0 && b.ids.some((id) => !a.ids.includes(id));
}

/** All that either says. Where both give a value, `first`'s stands and `second`'s is among the others. */
export function combine(first: Fields, second: Fields): Fields {
  const both = new Fields();
  for (const source of [second, first]) {
    for (const key of ['document', 'query', 'operationName', 'algorithm', 'lenient', 'coordinates'] as const) {
      for (const value of source.others?.[key] ?? []) both.set(key, '', value);
      if (isGiven(source[key]) || both[key] === undefined) both.set(key, key, source[key]);
    }
    both.isPersisted ||= source.isPersisted;
    both.ids = source.ids.reduce(withValue, both.ids);
    both.plainIds = source.plainIds.reduce(withValue, both.plainIds);
  }
  both.idsConflict =
    first.idsConflict ||
    idsDiffer(first, second) ||
    idDiffersFromText(first, second) ||
    idDiffersFromText(second, first);
  return both;
}

// Combines two sources of fields for one request, such as its URL and its body, and detects conflicts.

import { createHash } from 'node:crypto';
import { Fields, type Item, isGiven, withValue } from './fields.js';
import { conflict } from './problem.js';

export function namesOperation(fields: Fields): boolean {
  return hasQuery(fields) || fields.valuesOf('document').length > 0 || fields.isPersisted;
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function hasQuery(fields: Fields): boolean {
  return fields.valuesOf('query').length > 0;
}

/**
 * Whether one source has a persisted id and the other has the text of a different document. A server that reads only
 * `byId` would run the persisted document, and one that reads only `byText` would run the text.
 */
function idDiffersFromText(byId: Fields, byText: Fields): boolean {
  if (byId.ids.length === 0 || hasQuery(byId) || !hasQuery(byText)) return false;
  const [text] = byText.valuesOf('query');
  const known = typeof text === 'string' ? [...byText.ids, sha256(text)] : [];
  return byId.ids.some((id) => !known.includes(id));
}

function idsDiffer(a: Fields, b: Fields): boolean {
  return a.ids.length > 0 && b.ids.length > 0 && b.ids.some((id) => !a.ids.includes(id));
}

/**
 * Merges the fields of two sources. If both give a value for a key, the one from `first` wins, and the one from
 * `second` is kept in `others`.
 */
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

/**
 * Works out which operation a server would run for a client's request. Servers differ in which key, or which repeat of
 * a key, they read. So any disagreement is a conflict: otherwise a client could show us one operation and have the
 * server run another.
 *
 * The client cannot choose the algorithm or the grammar. Its `document` key is ignored if it also sends `query` or an
 * id.
 */
export function resolveClientRequest(sent: Fields): Item {
  const queries = sent.valuesOf('query');
  const documents = queries.length > 0 || sent.ids.length > 0 ? queries : sent.valuesOf('document');
  const names = sent.valuesOf('operationName');
  const ids = sent.ids.length > 0 ? sent.ids : sent.plainIds;
  if (documents.length > 1) return conflict('documents');
  if (names.length > 1) return conflict('operation names');
  if (sent.idsConflict || (documents.length === 0 && ids.length > 1)) return conflict('persisted documents');
  const fields = new Fields();
  fields.query = documents[0] ?? (sent.isPersisted ? undefined : (sent.query ?? sent.document));
  fields.operationName = names[0];
  fields.lenient = true;
  fields.isPersisted = sent.isPersisted;
  fields.ids = sent.ids;
  fields.plainIds = sent.plainIds;
  return fields;
}

import type { Problem } from './problem.js';

export const MAX_BATCH_ITEMS = 1000;
/** A longer id is never looked up. */
export const MAX_ID_LENGTH = 512;

const VALUE_KEYS = ['document', 'query', 'operationName', 'algorithm', 'lenient', 'coordinates', 'persisted'] as const;
const ID_KEYS = ['documentId', 'doc_id', 'queryId'] as const;

export type ValueKey = (typeof VALUE_KEYS)[number];
export type Key = ValueKey | (typeof ID_KEYS)[number] | 'id' | 'extensions';

/**
 * The number of values kept for one key is bounded, because a body can repeat a key any number of times. Two different
 * values are already enough to detect a conflict.
 */
const MAX_KEPT_VALUES = 8;
const LONGEST_KEY = 20;

const KEYS = new Map(([...VALUE_KEYS, ...ID_KEYS, 'id', 'extensions'] as const).map((key) => [key.toUpperCase(), key]));

/** Returns the known key that `written` stands for. Letter case is ignored, as it is by servers in Go and .NET. */
export function knownKeyOf(written: string): Key | undefined {
  if (written.length > LONGEST_KEY) return undefined;
  return KEYS.get(written.toUpperCase());
}

export function isValueKey(key: Key): key is ValueKey {
  return (VALUE_KEYS as readonly Key[]).includes(key);
}

/** Normalizes a persisted id for lookup: it drops a `sha256:` prefix, and turns an upper-case hash into lower case. */
export function bareId(written: string): string {
  const id = written.startsWith('sha256:') ? written.slice('sha256:'.length) : written;
  return id.length === 64 && /^[\dA-F]+$/.test(id) ? id.toLowerCase() : id;
}

/** Null and the empty string count as absent. */
export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

export function withValue<Value>(values: readonly Value[], value: Value): readonly Value[] {
  return values.length === MAX_KEPT_VALUES || values.includes(value) ? values : [...values, value];
}

const NONE: readonly never[] = [];

/**
 * The fields of one body, batch item or URL, not yet validated. Each property holds the last value that was sent under
 * exactly that key, in that letter case.
 */
export class Fields implements Record<ValueKey, unknown> {
  document: unknown = undefined;
  query: unknown = undefined;
  operationName: unknown = undefined;
  algorithm: unknown = undefined;
  lenient: unknown = undefined;
  coordinates: unknown = undefined;
  persisted: unknown = undefined;
  /** Whether the request refers to a persisted document at all, even if it has no id that could be looked up. */
  isPersisted = false;
  ids: readonly string[] = NONE;
  /**
   * Ids sent under the key `id`. Clients also use that key for other things, so any other id or a document takes
   * precedence.
   */
  plainIds: readonly string[] = NONE;
  /**
   * Whether two sources, such as the URL and the body, name different persisted documents, or one has an id and the
   * other a different text.
   */
  idsConflict = false;
  /** A name to try if the document has several operations and `operationName` gives none. */
  fallbackName: string | undefined = undefined;
  /** The keys that a form has more than once. */
  repeated: readonly ValueKey[] = NONE;
  /** Values that were sent under a key in another letter case (`Query`), or that a later repeat of the key replaced. */
  others: Partial<Record<ValueKey, readonly unknown[]>> | undefined = undefined;

  set(key: ValueKey, written: string, value: unknown): void {
    const other = written === key ? this[key] : value;
    if (written === key) this[key] = value;
    if (!isGiven(other)) return;
    this.others ??= {};
    this.others[key] = withValue(this.others[key] ?? NONE, other);
  }

  addId(key: Key, id: string): void {
    this.isPersisted = true;
    if (id === '') return;
    if (key === 'id') this.plainIds = withValue(this.plainIds, bareId(id));
    else this.ids = withValue(this.ids, bareId(id));
  }

  /** Returns every distinct value that was sent for the key, in any letter case. */
  valuesOf(key: ValueKey): readonly unknown[] {
    const others = this.others?.[key] ?? NONE;
    return isGiven(this[key]) ? withValue(others, this[key]) : others;
  }

  /**
   * Call this after all keys have been read. With `persisted: true`, Mercurius accepts a hash in `query`. A document
   * always has a brace and a hash never does, so a `query` without one is treated as an id.
   */
  finish(): this {
    if (this.persisted === true && typeof this.query === 'string' && !this.query.includes('{')) {
      this.addId('queryId', this.query);
      this.query = undefined;
    }
    return this;
  }
}

/** One item of a batch: its fields, or the reason why it could not be read. */
export type Item = Fields | Problem;

/** What a body holds: one request, or a batch. */
export type Payload = Fields | Item[];

export function queryFields(query: string): Fields {
  const fields = new Fields();
  fields.query = query;
  return fields;
}

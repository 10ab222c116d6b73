import type { Problem } from './problem.js';

export const MAX_BATCH_ITEMS = 1000;
/** A longer id is never looked up. */
export const MAX_ID_LENGTH = 512;

const VALUE_KEYS = ['document', 'query', 'operationName', 'algorithm', 'lenient', 'coordinates', 'persisted'] as const;
const ID_KEYS = ['documentId', 'doc_id', 'queryId'] as const;

export type ValueKey = (typeof VALUE_KEYS)[number];
export type Key = ValueKey | (typeof ID_KEYS)[number] | 'id' | 'extensions';

/** Two that differ are a conflict already, and a body can repeat a key without end. */
const MAX_KEPT_VALUES = 8;
const LONGEST_KEY = 20;

const KEYS = new Map<string, Key>();
for (const key of [...VALUE_KEYS, ...ID_KEYS, 'id', 'extensions'] as const)
  KEYS.set(key, key).set(key.toUpperCase(), key);

/** Servers in Go and .NET match keys in any letter case. */
export function keyOf(written: string): Key | undefined {
  if (written.length > LONGEST_KEY) return undefined;
  return KEYS.get(written) ?? KEYS.get(written.toUpperCase());
}

export function isValueKey(key: Key): key is ValueKey {
  return (VALUE_KEYS as readonly Key[]).includes(key);
}

/** An id is the same with and without the name of its hash function, and a hash in either letter case. */
export function bareId(written: string): string {
  const id = written.startsWith('sha256:') ? written.slice('sha256:'.length) : written;
  return id.length === 64 && /^[\dA-F]+$/.test(id) ? id.toLowerCase() : id;
}

/** Null and the empty string give nothing. */
export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

export function withValue<Value>(values: readonly Value[], value: Value): readonly Value[] {
  return values.length === MAX_KEPT_VALUES || values.includes(value) ? values : [...values, value];
}

const NONE: readonly never[] = [];

/** What one body, batch item or URL says, not yet validated. Each value is the last under its exact key. */
export class Fields implements Record<ValueKey, unknown> {
  document: unknown = undefined;
  query: unknown = undefined;
  operationName: unknown = undefined;
  algorithm: unknown = undefined;
  lenient: unknown = undefined;
  coordinates: unknown = undefined;
  persisted: unknown = undefined;
  /** Whether it speaks of a persisted document at all, even with no id that could be looked up. */
  isPersisted = false;
  ids: readonly string[] = NONE;
  /** The key `id`, which clients also use for other things, so any other id or a document comes first. */
  plainIds: readonly string[] = NONE;
  /** Two places name different persisted documents, or one an id and the other a different text. */
  idsConflict = false;
  /** A name to try if the document has several operations and `operationName` gives none. */
  fallbackName: string | undefined = undefined;
  /** The keys that a form has more than once. */
  repeated: readonly ValueKey[] = NONE;
  /** Values under another spelling of a key, or under an earlier repeat of it. */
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

  /** Each different value that the key was given, however it was spelled. */
  valuesOf(key: ValueKey): readonly unknown[] {
    const others = this.others?.[key] ?? NONE;
    return isGiven(this[key]) ? withValue(others, this[key]) : others;
  }

  /** Once all is read. Mercurius takes a hash in `query` if `persisted` is true, and no hash has a brace. */
  finish(): this {
    if (this.persisted === true && typeof this.query === 'string' && !this.query.includes('{')) {
      this.addId('queryId', this.query);
      this.query = undefined;
    }
    return this;
  }
}

/** One place in a batch. */
export type Item = Fields | Problem;

/** What a body holds: one request, or a batch. */
export type Payload = Fields | Item[];

export function queryFields(query: string): Fields {
  const fields = new Fields();
  fields.query = query;
  return fields;
}

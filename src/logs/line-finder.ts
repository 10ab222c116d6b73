// Where a line of a log holds its request.

import { resolveClientRequest } from '../request/combine.js';
import { Fields, type Item, isGiven, type Payload } from '../request/fields.js';
import { addPair } from '../request/formats/form.js';
import { parseText } from '../request/payload.js';
import { Problem } from '../request/problem.js';
import type { ReadOptions } from '../request/raw-request.js';
import type { JsonValue } from './json-paths.js';

const USUAL_PATHS = [
  'query',
  'document',
  'query_string',
  'request_body',
  'body',
  'detail.query',
  'detail.operation.query',
  'graphql.document',
  'graphql.source',
  'attributes.graphql.document',
  'attributes.graphql.source',
];
const NAME_KEYS = ['operationName', 'operation_name', 'operation.name'];
/** For a line that is itself a request with no text. Its `id` is surely its own. */
const ID_KEYS = ['extensions', 'documentId', 'doc_id', 'queryId'];

/** Other programs log a `query` or `body` too: SQL, a search, a REST call. */
const GRAPHQL_LIKE = /\{|^\s*(?:query|mutation|subscription|fragment)\b/;
const REQUEST_LIKE = /"(?:query|document|persistedQuery)"/;

export class RequestFinder {
  readonly requestPaths: string[];
  private readonly namePaths: string[][];

  /** With a `field`, whatever is there is taken for a request. */
  constructor(
    private readonly field: string | undefined,
    private readonly isKnownId: (id: string) => boolean,
  ) {
    this.requestPaths = field === undefined ? USUAL_PATHS : [field];
    this.namePaths = this.requestPaths.map((path) => NAME_KEYS.map((key) => path.replace(/[^.]*$/, key)));
  }

  get paths(): string[] {
    return [...this.requestPaths, ...this.namePaths.flat(), ...ID_KEYS];
  }

  /** None if the line holds no request. */
  itemsOf(values: Map<string, JsonValue>, options: ReadOptions): Item[] {
    for (const [index, path] of this.requestPaths.entries()) {
      const value = values.get(path);
      const items = value ? this.read(value.text, options) : [];
      if (items.length > 0) return this.named(items, values, index);
    }
    const own = new Fields();
    for (const key of ID_KEYS) if (values.has(key)) addPair(own, key, () => values.get(key)?.text ?? '');
    return this.field === undefined && own.ids.length > 0 ? this.named([resolveClientRequest(own)], values, 0) : [];
  }

  private read(text: string, options: ReadOptions): Item[] {
    // nginx logs a missing body as a dash.
    if (text === '' || text === '-') return [];
    let payload: Payload;
    try {
      payload = parseText(text, options);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return this.field !== undefined || REQUEST_LIKE.test(text) ? [error] : [];
    }
    const items = (Array.isArray(payload) ? payload : [payload]).map((item) =>
      item instanceof Problem ? item : resolveClientRequest(item),
    );
    return this.field !== undefined || items.some((item) => this.isRequest(item)) ? items : [];
  }

  private isRequest(item: Item): boolean {
    if (item instanceof Problem) return item.code === 'ConflictingOperations';
    if (typeof item.query === 'string' && GRAPHQL_LIKE.test(item.query)) return true;
    return item.ids.length > 0 || item.plainIds.some(this.isKnownId);
  }

  /** The name may stand beside the request. */
  private named(items: Item[], values: Map<string, JsonValue>, pathIndex: number): Item[] {
    const [item] = items;
    if (items.length > 1 || item instanceof Problem || isGiven(item.operationName)) return items;
    const name = this.namePaths[pathIndex].map((path) => values.get(path)).find((value) => value?.isString)?.text;
    if (name !== '-') item.operationName = name;
    return items;
  }
}

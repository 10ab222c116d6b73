// Where a line of a log holds its request.

import { Fields, type Item, isGiven, type Payload } from '../request/fields.js';
import { addPair } from '../request/formats/form.js';
import { settle } from '../request/forwarded.js';
import { parseText } from '../request/payload.js';
import { Problem } from '../request/problem.js';
import type { ReadLimits } from '../request/raw-request.js';
import type { Picked } from './json-paths.js';

const USUAL_PLACES = [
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

export class Places {
  readonly places: string[];
  private readonly namePaths: string[][];

  /** With a `field`, whatever is there is taken for a request. */
  constructor(
    private readonly field: string | undefined,
    private readonly isKnownId: (id: string) => boolean,
  ) {
    this.places = field === undefined ? USUAL_PLACES : [field];
    this.namePaths = this.places.map((place) => NAME_KEYS.map((key) => place.replace(/[^.]*$/, key)));
  }

  get paths(): string[] {
    return [...this.places, ...this.namePaths.flat(), ...ID_KEYS];
  }

  /** None if the line holds no request. */
  itemsOf(values: Map<string, Picked>, limits: ReadLimits): Item[] {
    for (const [index, place] of this.places.entries()) {
      const value = values.get(place);
      const items = value ? this.read(value.text, limits) : [];
      if (items.length > 0) return this.named(items, values, index);
    }
    const own = new Fields();
    for (const key of ID_KEYS) if (values.has(key)) addPair(own, key, () => values.get(key)?.text ?? '');
    return this.field === undefined && own.ids.length > 0 ? this.named([settle(own)], values, 0) : [];
  }

  private read(text: string, limits: ReadLimits): Item[] {
    // nginx logs a missing body as a dash.
    if (text === '' || text === '-') return [];
    let payload: Payload;
    try {
      payload = parseText(text, limits);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return this.field !== undefined || REQUEST_LIKE.test(text) ? [error] : [];
    }
    const items = (Array.isArray(payload) ? payload : [payload]).map((item) =>
      item instanceof Problem ? item : settle(item),
    );
    return this.field !== undefined || items.some((item) => this.isRequest(item)) ? items : [];
  }

  private isRequest(item: Item): boolean {
    if (item instanceof Problem) return item.code === 'ConflictingOperations';
    if (typeof item.query === 'string' && GRAPHQL_LIKE.test(item.query)) return true;
    return item.ids.length > 0 || item.plainIds.some(this.isKnownId);
  }

  /** The name may stand beside the request. */
  private named(items: Item[], values: Map<string, Picked>, place: number): Item[] {
    const [item] = items;
    if (items.length > 1 || item instanceof Problem || isGiven(item.operationName)) return items;
    const name = this.namePaths[place].map((path) => values.get(path)).find((value) => value?.isString)?.text;
    if (name !== '-') item.operationName = name;
    return items;
  }
}

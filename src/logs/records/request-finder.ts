// Decides which of a record's fields is its GraphQL request.

import { resolveClientRequest } from '../../core/request/combine.js';
import { Fields, type Item, isGiven, type Payload } from '../../core/request/fields.js';
import { urlFields } from '../../core/request/formats/form.js';
import { parseText } from '../../core/request/payload.js';
import { Problem } from '../../core/request/problem.js';
import type { ReadOptions } from '../../core/request/raw-request.js';
import { findSyntaxError } from '../../normalizer/index.js';
import { HEADER_RANK } from '../key-names.js';
import type { Field } from './field-collector.js';
import { type RecordFields, sorted } from './record-fields.js';

/** Anything like GraphQL at these paths is a request, even if it is broken. They are tried first, in this order. */
const USUAL_PATHS = new Map(
  [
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
  ].map((path, index) => [path, index]),
);
const TOP_IDS = ['documentId', 'doc_id', 'queryId'];
const MAX_CANDIDATES = 12;
const MAX_LEADING_COMMENTS = 1000;

/** Other programs log a `query` or `body` too: SQL, a search, a REST call, a sentence. */
const GRAPHQL_LIKE =
  /^(?!\s*(?:SELECT|INSERT|UPDATE|DELETE|WITH)\s)[^{]*\{|^\s*(?:query|mutation|subscription|fragment)\b/;
/** What loggers write for an operation that has no name. */
const PLACEHOLDER_NAME = /^(?:anonymous\w*|unknown|unnamed|none|null|nil|undefined|.*\W.*)$/is;
const DOCUMENT_START =
  /\{\s*(?:[A-Za-z_#]|\.\.\.|$)|(?:query|mutation|subscription)(?:\s+\w+)?\s*(?:[{@#]|\(\s*[$#)])|fragment\s+\w+\s+on\b/y;
const IGNORED = /[\s,]*(#[^\n\r]*)?/y;
const REQUEST_LIKE = /"(?:query|document|persistedQuery)"/;
const GRAPHQL_PATH = /^[^?]*\b(?:graphql|gql)\b/i;
const URL_START = /^(?:[A-Z]{3,7} )?(?:\/|https?:)/;
const URL_PATH = /^(?:[A-Z]{3,7} )?(?:https?:\/\/[^/?\s]*)?(\/[^?#\s]{0,200})/;
const REQUEST_LINE = /^([A-Z]{3,7}) (\S+)/;

export interface FoundRequest {
  readonly items: Item[];
  readonly path: string;
  readonly hasOtherRequest?: boolean;
}

export class RequestFinder {
  /** With `hasGivenPath`, whatever is at that path is taken for a request, and nothing else is. */
  constructor(
    private readonly hasGivenPath: boolean,
    private readonly isKnownId: (id: string) => boolean,
    private readonly options: ReadOptions,
  ) {}

  find(fields: RecordFields): FoundRequest | undefined {
    if (this.hasGivenPath) return this.atGivenPath(fields);
    const found = fields.has('request') || fields.has('body') ? this.inBody(fields) : undefined;
    const request = found ?? this.inUrl(fields) ?? byIdAlone(fields);
    // A browser's preflight repeats the URL of the request that follows it.
    return request && fields.has('url') && /^(?:OPTIONS|HEAD)$/.test(methodOf(fields) ?? '') ? undefined : request;
  }

  private atGivenPath(fields: RecordFields): FoundRequest | undefined {
    const field = fields.anywhere('request').at(-1);
    if (!field) return undefined;
    const items = URL_START.test(field.text) ? this.itemsOfUrl(field.text) : this.parse(field.text);
    return items.length > 0 ? withNameAndId(items, field, fields) : undefined;
  }

  private inBody(fields: RecordFields): FoundRequest | undefined {
    const candidates = fields.has('body')
      ? [...fields.anywhere('body'), ...fields.anywhere('request')]
      : fields.anywhere('request');
    const ordered = candidates.length > 1 ? sorted([...candidates], (a, b) => orderOf(a) - orderOf(b)) : candidates;
    let doubtful: FoundRequest | undefined;
    for (let index = 0; index < Math.min(ordered.length, MAX_CANDIDATES); index++) {
      const field = ordered[index];
      const items = this.itemsAt(field);
      if (items.length === 0) continue;
      const found = withNameAndId(items, field, fields);
      // A message such as "{Operation} took {Elapsed} ms" must not hide a request in another field.
      const hasRival = doubtful !== undefined || index < ordered.length - 1 || fields.has('url');
      if (!hasRival) return found;
      if (!isDoubtful(field, items[0]))
        return { ...found, hasOtherRequest: ordered.some((one) => isOtherRequest(one, field)) };
      doubtful ??= found;
    }
    return doubtful && (this.inUrl(fields) ?? doubtful);
  }

  private itemsAt({ path, text, isString }: Field): Item[] {
    const isUsual = USUAL_PATHS.has(path.text);
    // Under any other key, an object's members are candidates themselves, and an array's items are records.
    if (!isString && !isUsual && path.role !== 'body' && path.name !== 'body') return [];
    const items = this.parse(text[0] === '?' ? text.slice(1) : text);
    const isLoose = isUsual && !(path.name === 'body' && isBareDocument(text, items[0]));
    const isRequest = (item: Item): boolean => {
      if (item instanceof Problem)
        return item.code === 'ConflictingOperations' || (item instanceof Unparsed && REQUEST_LIKE.test(text));
      const { query } = item;
      if (typeof query === 'string' && (isLoose ? GRAPHQL_LIKE.test(query) : startsLikeDocument(query))) return true;
      return item.ids.length > 0 || item.plainIds.some(this.isKnownId);
    };
    return items.some(isRequest) ? items : [];
  }

  private inUrl(fields: RecordFields): FoundRequest | undefined {
    if (!fields.has('url')) return undefined;
    for (const { text, path, isString } of fields.anywhere('url').slice(0, MAX_CANDIDATES)) {
      const items = isString ? this.itemsOfUrl(text) : [];
      if (items.length > 0) return { items, path: path.text };
    }
    return undefined;
  }

  private itemsOfUrl(text: string): Item[] {
    const url = (REQUEST_LINE.exec(text)?.[2] ?? text).split('#', 1)[0];
    const sent = urlFields(url, this.options);
    if (!sent) return [];
    const item = resolveClientRequest(sent);
    const hasDocument = sent.valuesOf('query').some((query) => typeof query === 'string' && startsLikeDocument(query));
    // Other services have a `documentId` too.
    const hasId = sent.ids.length > 0 && (GRAPHQL_PATH.test(url) || /persistedQuery|operationName/.test(url));
    return hasDocument ||
      hasId ||
      sent.ids.some(this.isKnownId) ||
      (GRAPHQL_PATH.test(url) && sent.plainIds.some(this.isKnownId))
      ? [item]
      : [];
  }

  private parse(text: string): Item[] {
    // nginx logs a missing body as a dash.
    if (text === '' || text === '-') return [];
    let payload: Payload;
    try {
      payload = parseText(text, this.options);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return [new Unparsed(error.code, error.detail)];
    }
    if (!Array.isArray(payload)) return [resolveClientRequest(payload)];
    return payload.map((item) => (item instanceof Problem ? item : resolveClientRequest(item)));
  }
}

/** A body that could not be parsed. In a log, the likely cause is that the logger cut it. */
export class Unparsed extends Problem {}

/** Where a logged HTTP request went. */
export interface Target {
  /** Without the host and the parameters. */
  readonly path: string;
  /** Whether the path says that it is a GraphQL endpoint. */
  readonly isGraphql: boolean;
  /** A POST, a GET with GraphQL's parameters, or a request that was answered and whose method is not logged. */
  readonly mayRun: boolean;
}

/** The path that the user gave for the request may hold its URL. */
export function targetOf(fields: RecordFields): Target | undefined {
  const given = fields.anywhere('request').filter(({ path, text }) => path.isGiven && URL_START.test(text));
  if (!fields.has('url') && given.length === 0) return undefined;
  const method = methodOf(fields) ?? (given.length > 0 || fields.has('status') ? 'POST' : undefined);
  let first: Target | undefined;
  for (const { text, isString } of [...fields.own('url'), ...given]) {
    if (!isString) continue;
    const mayRun = method === 'POST' || (method === 'GET' && /[?&](?:query|id|extensions|operationName)=/.test(text));
    const path = URL_PATH.exec(text)?.[1];
    if (mayRun && GRAPHQL_PATH.test(text)) return { path: path ?? '', isGraphql: true, mayRun };
    if (path !== undefined) first ??= { path, isGraphql: false, mayRun };
  }
  return first;
}

function methodOf(fields: RecordFields): string | undefined {
  return (
    fields.first('method', (text) => text.slice(0, 10).toUpperCase()) ??
    fields.first('url', (text) => REQUEST_LINE.exec(text)?.[1])
  );
}

/** An export may flatten a batch into the keys `body.0.query` and `body.1.query`, or repeat one key. */
function isOtherRequest(other: Field, field: Field): boolean {
  const unnumbered = ({ path }: Field): string => path.text.replace(/\.\d+(?=\.|$)/g, '.0');
  return other.path.name === field.path.name && other.text !== field.text && unnumbered(other) === unnumbered(field);
}

function orderOf({ path }: Field): number {
  return USUAL_PATHS.get(path.text) ?? USUAL_PATHS.size;
}

function isBareDocument(text: string, item: Item | undefined): boolean {
  return item instanceof Fields && item.query === text;
}

function isDoubtful({ text, path }: Field, item: Item): boolean {
  if (!isBareDocument(text, item)) return false;
  if (!startsLikeDocument(text)) return true;
  return path.name === 'body' && (/^\{\w+\}$/.test(text) || findSyntaxError(text) !== undefined);
}

function startsLikeDocument(text: string): boolean {
  IGNORED.lastIndex = 0;
  for (let comments = 0; IGNORED.exec(text)?.[1] !== undefined; comments++) {
    if (comments === MAX_LEADING_COMMENTS) return true;
  }
  DOCUMENT_START.lastIndex = IGNORED.lastIndex;
  return DOCUMENT_START.test(text);
}

/** The operation's name and its persisted id may stand beside the document. */
function withNameAndId(items: Item[], { path }: Field, fields: RecordFields): FoundRequest {
  const [item] = items;
  if (items.length === 1 && item instanceof Fields && (fields.has('operationName') || fields.has('persistedId'))) {
    const folder = path.text.slice(0, path.text.lastIndexOf('.') + 1);
    const isBeside = ({ path: { parent } }: Field): boolean =>
      parent === path.parent || parent === folder || `${parent}graphql.` === folder;
    if (!isGiven(item.operationName)) {
      const isName = (one: Field): boolean => one.isString && one.path.rank !== HEADER_RANK && isBeside(one);
      const name = fields.anywhere('operationName').find(isName)?.text;
      // Such a name is used only if the document has several operations.
      if (name !== '-' && name !== undefined && name.length < 40 && PLACEHOLDER_NAME.test(name))
        item.fallbackName = name;
      else if (name !== '-') item.operationName = name;
    }
    const hash = fields.anywhere('persistedId').find(isBeside);
    if (hash && item.ids.length === 0 && isGiven(item.query)) item.addId('documentId', hash.text);
  }
  return { items, path: path.text };
}

/** For a record that is itself a request with no text. */
function byIdAlone(fields: RecordFields): FoundRequest | undefined {
  if (!fields.has('persistedId')) return undefined;
  const names = fields.anywhere('operationName').slice(0, MAX_CANDIDATES);
  // Below the top, a key such as `queryId` is a database's more often than a client's, unless a name stands beside it.
  const ids = fields
    .anywhere('persistedId')
    .slice(0, MAX_CANDIDATES)
    .filter(
      ({ path, text }) =>
        text !== '' &&
        text !== '-' &&
        (path.rank === 0 || TOP_IDS.includes(path.text) || names.some((name) => name.path.parent === path.parent)),
    );
  if (ids.length === 0) return undefined;
  const { parent } = ids[0].path;
  const sent = new Fields();
  for (const { path, text } of ids) if (path.parent === parent) sent.addId('documentId', text);
  const name = names.find(({ path, isString }) => isString && path.parent === parent)?.text;
  if (name !== '-') sent.operationName = name;
  return { items: [resolveClientRequest(sent)], path: ids[0].path.text };
}

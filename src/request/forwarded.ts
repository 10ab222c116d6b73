// The request that a gateway's client sent. Servers differ in where they look, so the URL and the body are read
// together, and where they or two spellings of a key disagree, nothing is signed.

import { combine, namesOperation } from './combine.js';
import type { Envelope } from './envelope.js';
import { Fields, type Item, type Payload } from './fields.js';
import { urlFields } from './formats/form.js';
import { parseText, readPayload } from './payload.js';
import { bodyTooLarge, conflict, Problem } from './problem.js';
import type { Message, ReadLimits } from './raw-request.js';

/** Proxies have small header buffers. */
const MAX_REPORTED_ITEMS = 10;
const REST_OF_BATCH = new Problem('LimitExceeded', `Only a batch's first ${MAX_REPORTED_ITEMS} items are reported.`);

export interface Forwarded {
  /** None for a request with no operation at all. */
  readonly items: Item[];
  /** The rest of a long batch, as it came. */
  readonly unreported: Item[];
}

export function readForwarded(message: Message, limits: ReadLimits): Forwarded {
  const { length, cutBy } = message.body;
  const payload = length > 0 || cutBy ? readPayload(message, limits, true) : [];
  return itemsOf(payload, clientParameters(message, limits));
}

export function readEnveloped({ body, path }: Envelope, limits: ReadLimits): Forwarded {
  const { maxBytes } = limits;
  if (Buffer.byteLength(body) > maxBytes || Buffer.byteLength(path) > maxBytes) throw bodyTooLarge(maxBytes);
  return itemsOf(body === '' ? [] : parseText(body.replace(/^\uFEFF/, ''), limits), urlFields(path, limits));
}

/** Envoy appends the client's URL to ours, and might pass on a forged header. Traefik has only the header. */
function clientParameters({ url, forwardedUri = '' }: Message, limits: ReadLimits): Fields | undefined {
  const own = urlFields(url, limits);
  if (own && namesOperation(own)) return own;
  const forwarded = urlFields(forwardedUri, limits);
  return own && forwarded ? combine(own, forwarded) : (own ?? forwarded);
}

function itemsOf(payload: Payload, parameters: Fields | undefined): Forwarded {
  const all = Array.isArray(payload) ? payload : [payload];
  if (all.length === 0 && parameters && namesOperation(parameters)) return itemsOf(parameters, undefined);
  const items = all
    .slice(0, MAX_REPORTED_ITEMS)
    .map((item) => (item instanceof Problem ? item : settle(parameters ? combine(item, parameters) : item)));
  const unreported = all.slice(MAX_REPORTED_ITEMS);
  if (unreported.length > 0) items.push(REST_OF_BATCH);
  return { items, unreported };
}

/** A client chooses neither the algorithm nor the grammar, and its `document` key may be anything of its own. */
export function settle(said: Fields): Item {
  const queries = said.valuesOf('query');
  const documents = queries.length > 0 || said.ids.length > 0 ? queries : said.valuesOf('document');
  const names = said.valuesOf('operationName');
  const ids = said.ids.length > 0 ? said.ids : said.plainIds;
  if (documents.length > 1) return conflict('documents');
  if (names.length > 1) return conflict('operation names');
  if (said.idsConflict || (documents.length === 0 && ids.length > 1)) return conflict('persisted documents');
  const fields = new Fields();
  fields.query = documents[0] ?? (said.isPersisted ? undefined : (said.query ?? said.document));
  fields.operationName = names[0];
  fields.lenient = true;
  fields.isPersisted = said.isPersisted;
  fields.ids = said.ids;
  fields.plainIds = said.plainIds;
  return fields;
}

import { Fields, type Item, isValueKey, knownKeyOf, MAX_BATCH_ITEMS, type Payload } from '../fields.js';
import { Problem } from '../problem.js';
import { JsonReader } from './json-reader.js';

export function jsonPayload(text: string): Payload {
  const json = new JsonReader(text);
  const payload = json.isAtArray() ? readBatch(json) : readItem(json);
  json.expectEnd();
  if (payload instanceof Problem) throw payload;
  return payload;
}

function readBatch(json: JsonReader): Item[] {
  const items: Item[] = [];
  json.forEachItem(() => {
    if (items.push(readItem(json)) > MAX_BATCH_ITEMS) {
      throw new Problem('LimitExceeded', `The batch exceeds the limit of ${MAX_BATCH_ITEMS} items. Split it.`);
    }
  });
  return items;
}

function readItem(json: JsonReader): Item {
  if (!json.isAtObject()) {
    json.skip();
    return new Problem('InvalidRequest', 'A request must be a JSON object, such as {"document": "{ a }"}.');
  }
  const fields = new Fields();
  json.forEachMember((written) => {
    const key = knownKeyOf(written);
    if (key === undefined) json.skip();
    else if (isValueKey(key)) fields.set(key, written, json.readShallow());
    else if (key !== 'extensions') readId(json, (id) => fields.addId(key, id));
    else if (json.isAtString()) addExtensions(fields, json.readShallow() as string);
    else readExtensions(json, fields);
  });
  return fields.finish();
}

/**
 * Reads a persisted id. A numeric id is kept as it is written, because Facebook's have more digits than a float can
 * hold.
 */
function readId(json: JsonReader, add: (id: string) => void): void {
  if (json.isAtString()) {
    add(json.readShallow() as string);
    return;
  }
  const source = json.readSource();
  if (source !== 'null') add(/^\d{1,100}$/.test(source) ? source : '');
}

function readExtensions(json: JsonReader, fields: Fields): void {
  const add = (id: string): void => fields.addId('extensions', id);
  json.forEachMember((name) => {
    if (name.toUpperCase() !== 'PERSISTEDQUERY') return json.skip();
    if (!json.isAtObject()) return readId(json, () => add(''));
    json.forEachMember((key) => (key.toUpperCase() === 'SHA256HASH' ? readId(json, add) : json.skip()));
    add('');
  });
}

/** Reads `extensions` that were sent as a string of JSON, as they are in a URL. */
export function addExtensions(fields: Fields, text: string): void {
  if (!/^\s*\{/.test(text) || !/persistedQuery|\\u/i.test(text)) return;
  try {
    readExtensions(new JsonReader(text), fields);
  } catch {
    fields.addId('extensions', '');
  }
}

import { parseForm } from './form.js';
import { JsonReader } from './json-reader.js';
import { Problem } from './problem.js';
import { MAX_BATCH_ITEMS, type OperationRequest } from './schemas.js';

/** What a request says, not yet validated. */
export type Fields = Record<keyof OperationRequest, unknown> & { isPersisted: boolean };

/** One place in a batch. */
export type Item = Fields | Problem;

/** What a body holds: one request, or a batch. */
export type Payload = Fields | Item[];

export function documentFields(document: string | undefined): Fields {
  return { document, query: undefined, operationName: undefined, algorithm: undefined, isPersisted: false };
}

export function jsonFields(text: string): Payload {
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
  const fields = documentFields(undefined);
  const notePersisted = (): void => {
    if (json.readSource() !== 'null') fields.isPersisted = true;
  };
  json.forEachMember((key) => {
    if (key === 'query') fields.query = json.readShallow();
    else if (key === 'document') fields.document = json.readShallow();
    else if (key === 'operationName') fields.operationName = json.readShallow();
    else if (key === 'algorithm') fields.algorithm = json.readShallow();
    else if (key === 'documentId' || key === 'doc_id') notePersisted();
    else if (key === 'extensions')
      json.forEachMember((name) => (name === 'persistedQuery' ? notePersisted() : json.skip()));
    else json.skip();
  });
  return fields;
}

export function formFields(text: string): Fields {
  const form = parseForm(text);
  return {
    document: form.get('document'),
    query: form.get('query'),
    operationName: form.get('operationName'),
    algorithm: form.get('algorithm'),
    isPersisted:
      form.has('documentId') || form.has('doc_id') || String(form.get('extensions')).includes('persistedQuery'),
  };
}

export function urlFields(url: string): Fields | undefined {
  const start = url.indexOf('?');
  return start < 0 ? undefined : formFields(url.slice(start + 1));
}

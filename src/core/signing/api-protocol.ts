// The protocol of /signature and /normalize. The caller gets results and problems as JSON, or a bare text.

import Negotiator from 'negotiator';
import { coordinatesOf, type Schema } from '../../normalizer/index.js';
import { type Fields, type Item, isGiven, type Payload } from '../request/fields.js';
import { urlFields } from '../request/formats/form.js';
import { readPayload } from '../request/payload.js';
import { conflict, Problem } from '../request/problem.js';
import type { RawRequest, ReadOptions } from '../request/raw-request.js';
import { JSON_TYPE, jsonResponse, type Protocol, problemResponse, type RawResponse } from './protocol.js';
import type { SignedDocument } from './result.js';
import type { SigningContext } from './signer.js';

const MAX_FORM_PAIRS = 1000;
const MAX_ACCEPT_LENGTH = 1024;
const TEXT_TYPE = 'text/plain; charset=utf-8';

const NOT_A_BATCH = new Problem(
  'InvalidRequest',
  'This route takes a JSON array of requests, such as [{"document": "{ a }"}].',
);

interface ApiOptions {
  /** Whether results include the normalized text. */
  readonly withText: boolean;
  readonly batchOnly: boolean;
}

/** Each is named after its operation in the OpenAPI document. */
export const API_PROTOCOLS = {
  signature: apiProtocol('signature', { withText: false, batchOnly: false }),
  normalize: apiProtocol('normalize', { withText: true, batchOnly: false }),
  signatureBatch: apiProtocol('signatureBatch', { withText: false, batchOnly: true }),
  normalizeBatch: apiProtocol('normalizeBatch', { withText: true, batchOnly: true }),
};

function apiProtocol(name: string, options: ApiOptions): Protocol {
  return { name, handle: (request, context) => handle(request, context, options), refuse: problemResponse };
}

function handle(request: RawRequest, context: SigningContext, { withText, batchOnly }: ApiOptions): RawResponse {
  let payload: Payload | Problem;
  try {
    payload = readRequest(request, context);
    if (batchOnly && !Array.isArray(payload)) throw NOT_A_BATCH;
  } catch (error) {
    return problemResponse(context.fail(error));
  }
  const schemaFor = (item: Item): Schema | undefined =>
    !(item instanceof Problem) && item.coordinates === true ? context.schema : undefined;

  if (Array.isArray(payload)) {
    context.checkItemCount(payload.length);
    const results = payload.map((item) => {
      const result = context.sign(item, withText);
      return result instanceof Problem ? result : resultJson(result, withText, schemaFor(item));
    });
    return jsonResponse(JSON.stringify(results));
  }
  const result = context.sign(payload, withText);
  if (result instanceof Problem) return problemResponse(result);
  if (prefersText(request.accept)) return textResponse(result, withText);
  return jsonResponse(JSON.stringify(resultJson(result, withText, schemaFor(payload))));
}

function readRequest(request: RawRequest, { maxBytes, inline }: ReadOptions): Payload | Problem {
  const options = { maxBytes, inline, maxPairs: MAX_FORM_PAIRS };
  const payload = readPayload(request, options, false);
  const parameters = urlFields(request.url, options);
  if (!Array.isArray(payload)) return resolveItem(payload, parameters);
  return payload.map((item) => (item instanceof Problem ? item : resolveItem(item, parameters)));
}

/**
 * The body's values win over the URL's parameters. A key in another letter case, such as `Query`, is used only where
 * the request would fail without it.
 */
function resolveItem(fields: Fields, parameters: Fields | undefined): Item {
  // A key that a form repeats becomes an array, which validation then refuses.
  for (const key of fields.repeated) fields[key] = [fields[key]];
  if (fields.others && !isGiven(fields.document) && !isGiven(fields.query)) {
    for (const key of ['document', 'query', 'operationName', 'algorithm'] as const) {
      const values = fields.valuesOf(key);
      if (values.length > 1) return conflict(`values for "${key}"`);
      fields[key] = values[0] ?? fields[key];
    }
  }
  if (parameters) {
    for (const key of ['operationName', 'algorithm', 'lenient', 'coordinates'] as const) {
      fields[key] ??= parameters.repeated.includes(key) ? [parameters[key]] : parameters[key];
    }
  }
  const others = fields.others ?? parameters?.others;
  if (others) {
    const [name, otherName] = others.operationName ?? [];
    if (typeof name === 'string' && otherName === undefined) fields.fallbackName = name;
    fields.lenient ??= others.lenient?.[0];
  }
  return fields;
}

/** A result as the API gives it. With a `schema`, it includes the coordinates. */
export function resultJson(signed: SignedDocument, withText: boolean, schema: Schema | undefined): object {
  const { signature, algorithm, operationType, operationName, apolloId, warnings, usage } = signed;
  const json = {
    signature,
    algorithm,
    operationType,
    operationName,
    apolloId,
    warnings: warnings.length > 0 ? warnings : undefined,
    normalized: withText ? signed.normalized : undefined,
  };
  return usage && schema ? { ...json, ...coordinatesOf(usage, schema) } : json;
}

function textResponse({ signature, normalized, warnings }: SignedDocument, withText: boolean): RawResponse {
  const headers: Record<string, string> = { 'content-type': TEXT_TYPE };
  const codes = new Set(warnings.map(({ code }) => code));
  if (codes.size > 0) headers['x-graphql-signature-warnings'] = [...codes].join(',');
  return { status: 200, headers, body: `${withText ? normalized : signature}\n` };
}

/** A caller gets text only if its header names a `text/` type. Accepting every type is not enough. */
function prefersText(header: string | undefined): boolean {
  if (header === undefined || !/text\//i.test(header)) return false;
  const accept = header.slice(0, MAX_ACCEPT_LENGTH);
  return new Negotiator({ headers: { accept } }).mediaType([JSON_TYPE, TEXT_TYPE]) === TEXT_TYPE;
}

// A request to our own routes. Exact keys come first, and other spellings only fill what would be an error without.

import { type Fields, type Item, isGiven, type Payload } from './fields.js';
import { urlFields } from './formats/form.js';
import { readPayload } from './payload.js';
import { conflict, Problem } from './problem.js';
import type { Message, ReadLimits } from './raw-request.js';

const MAX_PAIRS = 1000;

export function readDirect(message: Message, { maxBytes, allowedBytes, allowedParts }: ReadLimits): Payload | Problem {
  const limits = { maxBytes, allowedBytes, allowedParts, maxPairs: MAX_PAIRS };
  const payload = readPayload(message, limits, false);
  const parameters = urlFields(message.url, limits);
  if (!Array.isArray(payload)) return settle(payload, parameters);
  return payload.map((item) => (item instanceof Problem ? item : settle(item, parameters)));
}

function settle(fields: Fields, parameters: Fields | undefined): Item {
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
    if (typeof name === 'string' && otherName === undefined) fields.spareName = name;
    fields.lenient ??= others.lenient?.[0];
  }
  return fields;
}

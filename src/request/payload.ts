import { type ContentType, parseContentType } from './content-type.js';
import { decodeText, inflate } from './decode.js';
import { documentFields, formFields, jsonFields, type Payload } from './fields.js';
import type { Message, ReadLimits } from './message.js';
import { cutProblem, Problem } from './problem.js';

// No GraphQL document begins in either of these ways.
const JSON_START = /^\s*(?:\[|\{\s*["}])/;
const FORM_START = /^\s*[A-Za-z_][\w.-]*=/;

/** Throws the problem if the body cannot be read at all. */
export function readPayload(message: Message, limits: ReadLimits): Payload {
  const { cutBy, length } = message.body;
  if (cutBy) throw cutProblem(cutBy, limits.maxBytes);
  if (length === 0) return parsePayload('', 'unknown');
  const { format, charset } = parseContentType(message.contentType);
  return parsePayload(decodeText(inflate(message, limits), charset), format);
}

export function parsePayload(text: string, format: ContentType['format']): Payload {
  if (text === '') {
    throw new Problem(
      'InvalidRequest',
      'The body is empty. Send a GraphQL document, or JSON such as {"document": "{ a }"}.',
    );
  }
  if (format === 'json' || (format === 'unknown' && JSON_START.test(text))) return jsonFields(text);
  if (format === 'unknown' && FORM_START.test(text)) return formFields(text);
  return documentFields(text);
}

import type { IncomingHttpHeaders } from 'node:http';
import type { ReceivedBody } from '../server/connections/receive.js';
import { type ContentType, parseContentType } from './content-type.js';
import { decodeText, inflate } from './decode.js';
import { documentFields, formFields, jsonFields, type Payload } from './fields.js';
import { Problem } from './problem.js';

// No GraphQL document begins in either of these ways.
const JSON_START = /^\s*(?:\[|\{\s*["}])/;
const FORM_START = /^\s*[A-Za-z_][\w.-]*=/;

/** Throws the problem if the body cannot be read at all. */
export function readPayload({ bytes, problem }: ReceivedBody, headers: IncomingHttpHeaders, maxBytes: number): Payload {
  if (problem) throw problem;
  if (bytes.length === 0) return parsePayload('', 'unknown');
  const { format, charset } = parseContentType(headers['content-type']);
  return parsePayload(decodeText(inflate(bytes, headers['content-encoding'], maxBytes), charset), format);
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

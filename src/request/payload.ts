import { isUtf8 } from 'node:buffer';
import { type ContentType, parseContentType } from './content-type.js';
import { decodeText } from './decode.js';
import { type Payload, queryFields } from './fields.js';
import { formFields } from './formats/form.js';
import { jsonPayload } from './formats/json.js';
import { multipartPayload } from './formats/multipart.js';
import { inflate } from './inflate.js';
import { cutProblem, NOT_UTF_8, Problem } from './problem.js';
import type { Message, ReadLimits } from './raw-request.js';

// No GraphQL document begins in any of these ways, except that a lenient one may with `{}`.
const JSON_START = /^\s*(?:\[|\{\s*["}])/;
const JSON_REQUEST_START = /^\s*(?:\[|\{\s*")/;
const FORM_START = /^\s*[\w.%&[\]-]+=/;
const MULTIPART_START = /^--([ -~]{1,70})\r\n/;
const MULTIPART_START_BYTES = 74;

const EMPTY = new Problem(
  'InvalidRequest',
  'The body is empty. Send a GraphQL document, or JSON such as {"document": "{ a }"}.',
);

/** Throws the problem if the body cannot be read at all. If `takesCutUploads`, an upload's start may be enough. */
export function readPayload(message: Message, limits: ReadLimits, takesCutUploads: boolean): Payload {
  const { cutBy, length } = message.body;
  if (!cutBy && length === 0) throw EMPTY;
  if (!cutBy) return readBytes(message, parseContentType(message.contentType), limits, takesCutUploads);
  try {
    const type = parseContentType(message.contentType);
    if (takesCutUploads && type.format === 'multipart') return readBytes(message, type, limits, true);
  } catch (error) {
    if (!(error instanceof Problem) || error.code === 'ConflictingOperations') throw error;
  }
  throw cutProblem(cutBy, limits.maxBytes);
}

function readBytes(
  message: Message,
  { format, charset, boundary }: ContentType,
  limits: ReadLimits,
  mayBeCut: boolean,
): Payload {
  const bytes = inflate(message, limits);
  if (format === 'multipart' || format === 'unknown') {
    const delimiter = boundary ?? MULTIPART_START.exec(bytes.toString('latin1', 0, MULTIPART_START_BYTES))?.[1];
    if (delimiter || format === 'multipart') return multipartPayload(bytes, delimiter ?? '', mayBeCut, limits);
  }
  const text = decodeText(bytes, charset);
  try {
    return parse(text, format, limits);
  } catch (error) {
    const isMisread =
      error instanceof Problem && error.code === 'InvalidRequest' && text.includes('\uFFFD') && !isUtf8(bytes);
    throw isMisread ? new Problem('InvalidRequest', `${NOT_UTF_8} ${error.detail}`) : error;
  }
}

/** For a client's body that comes as text, with no headers. */
export function parseText(text: string, limits: ReadLimits): Payload {
  const boundary = MULTIPART_START.exec(text)?.[1];
  return boundary ? multipartPayload(Buffer.from(text), boundary, true, limits) : parse(text, 'unknown', limits);
}

function parse(text: string, format: ContentType['format'], limits: ReadLimits): Payload {
  if (text === '') throw EMPTY;
  if (format === 'json' || (format === 'graphql' ? JSON_REQUEST_START : JSON_START).test(text))
    return jsonPayload(text);
  return format === 'unknown' && FORM_START.test(text) ? formFields(text, limits) : queryFields(text);
}

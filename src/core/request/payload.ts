import { isUtf8 } from 'node:buffer';
import { type ContentType, parseContentType } from './content-type.js';
import { decodeText } from './decode.js';
import { type Payload, queryFields } from './fields.js';
import { formFields } from './formats/form.js';
import { jsonPayload } from './formats/json.js';
import { multipartPayload } from './formats/multipart.js';
import { inflate } from './inflate.js';
import { NOT_UTF_8, Problem, truncationProblem } from './problem.js';
import type { RawRequest, ReadOptions } from './raw-request.js';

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

/**
 * Reads a request's body, and throws a `Problem` if it cannot be read at all. If `allowsTruncatedUploads` is set, the
 * start of a truncated upload may be enough.
 */
export function readPayload(request: RawRequest, options: ReadOptions, allowsTruncatedUploads: boolean): Payload {
  const { truncationReason, length } = request.body;
  if (!truncationReason && length === 0) throw EMPTY;
  if (!truncationReason)
    return readBytes(request, parseContentType(request.contentType), options, allowsTruncatedUploads);
  try {
    const type = parseContentType(request.contentType);
    if (allowsTruncatedUploads && type.format === 'multipart') return readBytes(request, type, options, true);
  } catch (error) {
    if (!(error instanceof Problem) || error.code === 'ConflictingOperations') throw error;
  }
  throw truncationProblem(truncationReason, options.maxBytes);
}

function readBytes(
  request: RawRequest,
  { format, charset, boundary }: ContentType,
  options: ReadOptions,
  mayBeTruncated: boolean,
): Payload {
  const bytes = inflate(request, options);
  if (format === 'multipart' || format === 'unknown') {
    const delimiter = boundary ?? MULTIPART_START.exec(bytes.toString('latin1', 0, MULTIPART_START_BYTES))?.[1];
    if (delimiter || format === 'multipart') return multipartPayload(bytes, delimiter ?? '', mayBeTruncated, options);
  }
  const text = decodeText(bytes, charset);
  try {
    return parse(text, format, options);
  } catch (error) {
    const isMisread =
      error instanceof Problem && error.code === 'InvalidRequest' && text.includes('\uFFFD') && !isUtf8(bytes);
    throw isMisread ? new Problem('InvalidRequest', `${NOT_UTF_8} ${error.detail}`) : error;
  }
}

/** Reads a client's body that arrives as text with no headers, so its format must be detected from its start. */
export function parseText(text: string, options: ReadOptions): Payload {
  const boundary = MULTIPART_START.exec(text)?.[1];
  return boundary ? multipartPayload(Buffer.from(text), boundary, true, options) : parse(text, 'unknown', options);
}

function parse(text: string, format: ContentType['format'], options: ReadOptions): Payload {
  if (text === '') throw EMPTY;
  if (format === 'json' || (format === 'graphql' ? JSON_REQUEST_START : JSON_START).test(text))
    return jsonPayload(text);
  return format === 'unknown' && FORM_START.test(text) ? formFields(text, options) : queryFields(text);
}

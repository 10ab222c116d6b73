import { MultipartParser, type MultipartPart } from '@remix-run/multipart-parser';
import { INLINE_LIMIT_EXCEEDED } from '../../../normalizer/index.js';
import { combine, namesOperation } from '../combine.js';
import { decodeText } from '../decode.js';
import { Fields, knownKeyOf, type Payload } from '../fields.js';
import { Problem } from '../problem.js';
import type { ReadOptions } from '../raw-request.js';
import { addPair } from './form.js';
import { jsonPayload } from './json.js';

/**
 * The parts that hold the request as JSON. `operations` is from the GraphQL multipart request specification, and
 * Absinthe uses `_json` for a batch.
 */
const JSON_PARTS = ['operations', '_json'];
const MAX_PARTS = 10_000;

interface Part {
  readonly name: string;
  readonly isFile: boolean;
  text(): string;
}

/**
 * Reads a multipart body. If `mayBeTruncated` is set, the parts that arrived whole are enough, provided that they name
 * an operation.
 */
export function multipartPayload(
  bytes: Buffer,
  boundary: string,
  mayBeTruncated: boolean,
  options: ReadOptions,
): Payload {
  const { parts, isComplete } = readParts(bytes, boundary, options.inline.parts);
  const payload = isComplete || mayBeTruncated ? payloadOf(parts, isComplete) : undefined;
  if (payload && (isComplete || Array.isArray(payload) || namesOperation(payload))) return payload;
  throw new Problem(
    'InvalidRequest',
    `The body is not valid multipart/form-data of at most ${MAX_PARTS} parts. Send it whole, with CRLF line ends and the boundary that its content type names.`,
  );
}

function readParts(bytes: Buffer, boundary: string, inlineParts: number): { parts: Part[]; isComplete: boolean } {
  const parts: Part[] = [];
  try {
    const parser = new MultipartParser(boundary, { maxFileSize: bytes.length, maxParts: MAX_PARTS });
    for (const part of parser.write(bytes)) if (parts.push(describe(part)) > inlineParts) throw INLINE_LIMIT_EXCEEDED;
    parser.finish();
    return { parts, isComplete: true };
  } catch (error) {
    if (error === INLINE_LIMIT_EXCEEDED) throw error;
    return { parts, isComplete: false };
  }
}

function describe(part: MultipartPart): Part {
  const text = (): string => decodeText(Buffer.concat(part.content), 'utf-8');
  try {
    return { name: part.name ?? '', isFile: part.filename !== undefined, text };
  } catch {
    // The parser throws on a header that is not UTF-8, which a file name can cause. Treat that part as a file.
    return { name: '', isFile: true, text };
  }
}

function payloadOf(parts: Part[], isComplete: boolean): Payload {
  const fields = new Fields();
  const [json, ...repeats] = parts.filter(({ name }) => JSON_PARTS.includes(name)).map(({ text }) => text());
  if (repeats.some((text) => text !== json)) {
    throw new Problem('ConflictingOperations', 'The body has several parts with operations. Send only one.');
  }
  for (const { name, isFile, text } of parts) if (!isFile) addPair(fields, name, text);
  if (json !== undefined) return withFields(jsonPayload(json), fields.finish());
  // File parts are normally uploads, and are ignored. But `curl -F document=@file` sends the document itself as a file,
  // so a file named `document` or `query` is read if no other part names an operation.
  if (isComplete && !namesOperation(fields)) {
    for (const { name, text } of parts)
      if (knownKeyOf(name) === 'document' || knownKeyOf(name) === 'query') addPair(fields, name, text);
  }
  return fields.finish();
}

function withFields(payload: Payload, fields: Fields): Payload {
  if (!Array.isArray(payload)) return combine(payload, fields);
  return payload.map((item) => (item instanceof Problem ? item : combine(item, fields)));
}

// Reads a persisted-query manifest, in any of the usual formats, into a list of ids and documents.

import { isUtf8 } from 'node:buffer';
import { findSyntaxError } from '../normalizer/index.js';
import { charsetByStart, decodeText } from '../request/decode.js';
import { bareId, MAX_ID_LENGTH } from '../request/fields.js';
import { JsonReader } from '../request/formats/json-reader.js';
import { NOT_UTF_8, Problem } from '../request/problem.js';

/** Says why a file is not a manifest. The message quotes nothing from the file. */
export class ManifestError extends Error {}

export interface ManifestEntry {
  /** The entry's position in the manifest, counted from 1. */
  readonly position: number;
  /** The id as it is looked up, for example without a `sha256:` prefix. */
  readonly id: string;
  readonly writtenId: string;
  readonly document: string;
}

export interface BrokenEntry {
  readonly position: number;
  readonly cause: string;
}

export interface Manifest {
  readonly entries: ManifestEntry[];
  readonly broken: BrokenEntry[];
}

type Pair = [id: unknown, document: unknown];

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function readManifest(bytes: Buffer): Manifest {
  const manifest: Manifest = { entries: [], broken: [] };
  for (const [index, [id, document]] of pairsOf(parseJson(bytes)).entries()) {
    const position = index + 1;
    const cause = entryError(id, document);
    if (cause) manifest.broken.push({ position, cause });
    else
      manifest.entries.push({ position, id: bareId(String(id)), writtenId: String(id), document: document as string });
  }
  return manifest;
}

function parseJson(bytes: Buffer): unknown {
  try {
    const text = decodeText(bytes, 'utf-8');
    // `JsonReader` checks the text first, because its errors quote nothing from it, unlike those of `JSON.parse`.
    const json = new JsonReader(text);
    json.skip();
    json.expectEnd();
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const isMisread = !isUtf8(bytes) && charsetByStart(bytes) === undefined;
    throw new ManifestError((isMisread ? `${NOT_UTF_8} ${error.detail}` : error.detail).replaceAll('The body', 'It'));
  }
}

function pairsOf(json: unknown): Pair[] {
  if (isObject(json) && json.format === 'apollo-persisted-query-manifest') {
    if (json.version !== 1 || !Array.isArray(json.operations)) {
      throw new ManifestError('An Apollo manifest must have version 1 and a list of "operations".');
    }
    return json.operations.map(
      (operation): Pair => (isObject(operation) ? [operation.id, operation.body] : [undefined, undefined]),
    );
  }
  const pairs = Object.entries(isObject(json) ? json : {}).map(([key, value]): Pair => {
    if (typeof value === 'number') return [value, key];
    return [key, isObject(value) ? value.source : value];
  });
  const hasDocuments = pairs.some(([, document]) => typeof document === 'string' && document.includes('{'));
  if (isObject(json) && (pairs.length === 0 || hasDocuments)) return pairs;
  throw new ManifestError("It is no persisted-query manifest: neither Apollo's, nor an object of ids and documents.");
}

function entryError(id: unknown, document: unknown): string | undefined {
  if (typeof id !== 'string' && !Number.isSafeInteger(id)) return 'its id is no string or whole number';
  if (String(id).length > MAX_ID_LENGTH) return `its id has more than ${MAX_ID_LENGTH} characters`;
  if (typeof document !== 'string' || !document.isWellFormed()) return 'it has no document';
  const error = findSyntaxError(document);
  const location = error?.locations?.[0];
  return error && `${error.code}${location ? ` at line ${location.line}, column ${location.column}` : ''}`;
}

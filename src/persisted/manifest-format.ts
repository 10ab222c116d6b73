// Reads a persisted-query manifest, in any of the usual formats, into a list of ids and documents.

import { isUtf8 } from 'node:buffer';
import { basename, dirname, extname, resolve } from 'node:path';
import { charsetByStart, decodeFile } from '../core/request/decode.js';
import { bareId, MAX_ID_LENGTH } from '../core/request/fields.js';
import { JsonReader } from '../core/request/formats/json-reader.js';
import { Problem } from '../core/request/problem.js';
import { findSyntaxError } from '../normalizer/index.js';

export const APOLLO_FORMAT = 'apollo-persisted-query-manifest';
export const GRAPHQL_FILE = /\.(?:graphql|gql)$/i;
export const NOT_UTF_8_FILE =
  'It is not UTF-8, which is the likely cause: in Shift-JIS, GBK or Big5, a character can hold a backslash. ' +
  'Convert it to UTF-8.';

/** Says why a file is not a manifest. The message quotes nothing from the file. */
export class ManifestError extends Error {}

export interface ManifestEntry {
  /** The entry's position in the manifest, counted from 1. */
  readonly position: number;
  /** The id as it is looked up, for example without a `sha256:` prefix. Empty if the manifest has no ids. */
  readonly id: string;
  readonly writtenId: string;
  /** Set if the entry is meant for one client. */
  readonly clientName: string | undefined;
  readonly document: string;
}

export interface BrokenEntry {
  readonly position: number;
  readonly cause: string;
}

export interface Manifest {
  readonly entries: ManifestEntry[];
  readonly broken: BrokenEntry[];
  /** False for genqlient's export, which only lists operations. */
  readonly hasIds: boolean;
  /** Whether only a manifest has this shape. An object of strings, for one, could also hold translations. */
  readonly isUnmistakable: boolean;
}

type RawEntry = [id: unknown, document: unknown, clientName?: unknown];

interface Shape extends Partial<Pick<Manifest, 'hasIds' | 'isUnmistakable'>> {
  readonly rawEntries: RawEntry[];
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const hasDocument = (entries: RawEntry[]): boolean =>
  entries.some(([, document]) => typeof document === 'string' && document.includes('{'));

/**
 * `file` gives the id in the formats that keep one document in each file.
 * Throws a `ManifestError`, or a `FileError` if the bytes cannot be decoded.
 */
export function readManifest(bytes: Buffer, file: string): Manifest {
  const text = decodeFile(file, bytes);
  const isMisread = !isUtf8(bytes) && charsetByStart(bytes) === undefined;
  // Manifests are sometimes named like `queries.graphql`, so the content decides.
  const isDocument = GRAPHQL_FILE.test(file) && !startsLikeJson(text);
  const shape: Shape = isDocument
    ? { rawEntries: [[idOfFile(file), text]] }
    : shapeOf(parseJson(text, isMisread), file);
  const { rawEntries, hasIds = true, isUnmistakable = false } = shape;
  const manifest: Manifest = { entries: [], broken: [], hasIds, isUnmistakable };
  for (const [index, [id, document, client]] of rawEntries.entries()) {
    const position = index + 1;
    const cause = entryError(id, document);
    const writtenId = cause ? '' : String(id);
    const clientName = typeof client === 'string' && client !== '' ? client : undefined;
    if (cause) manifest.broken.push({ position, cause });
    else manifest.entries.push({ position, id: bareId(writtenId), writtenId, clientName, document: String(document) });
  }
  return manifest;
}

export function startsLikeJson(text: string): boolean {
  return /^\s*(?:\[|\{\s*")/.test(text);
}

function idOfFile(file: string): string {
  return basename(file, extname(file));
}

function parseJson(text: string, isMisread: boolean): unknown {
  // `JsonReader` checks the text first, because the errors of `JSON.parse` quote from it.
  const json = new JsonReader(text);
  try {
    json.skip();
    json.expectEnd();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const message = `It is not valid JSON: ${describeJsonError(text, json.position)}.`;
    throw new ManifestError(isMisread ? `${message} ${NOT_UTF_8_FILE}` : message);
  }
  return JSON.parse(text);
}

function describeJsonError(text: string, position: number): string {
  if (position >= text.length) return 'it ends too early';
  const before = text.slice(0, position);
  const lines = before.split(/\r\n?|\n/);
  const location = `at line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
  const char = text[position];
  if (char === '/') return `there is a comment ${location}`;
  if (char < ' ') return `there is a raw line end or control character ${location}`;
  if (/['“”„‘’]/.test(char)) return `there is a single or typographic quote ${location}`;
  if ('}]'.includes(char) && before.trimEnd().endsWith(',')) return `a comma comes before the bracket ${location}`;
  return `there is an unexpected character ${location}`;
}

function shapeOf(json: unknown, file: string): Shape {
  const shape = Array.isArray(json) ? listOfPairs(json) : isObject(json) ? objectShape(json, file) : undefined;
  if (shape) return shape;
  throw new ManifestError('It is not a persisted-query manifest: it has no ids and documents in a known format.');
}

function listOfPairs(list: unknown[]): Shape | undefined {
  const rawEntries = list.map((pair): RawEntry => (Array.isArray(pair) ? [pair[0], pair[1]] : [undefined, undefined]));
  return hasDocument(rawEntries) ? { rawEntries } : undefined;
}

function objectShape(json: Record<string, unknown>, file: string): Shape | undefined {
  const { format, version, operations, body } = json;
  const list = Array.isArray(operations) ? operations.map((item) => (isObject(item) ? item : {})) : undefined;
  if (format === APOLLO_FORMAT) {
    if (version !== 1 || !list)
      throw new ManifestError('An Apollo manifest must have version 1 and a list of "operations".');
    return { rawEntries: list.map((item) => [item.id, item.body, item.clientName]), isUnmistakable: true };
  }
  // The Apollo CLI's `client:extract` writes this.
  if (version === 2 && list && (list.length === 0 || list.some((item) => 'signature' in item && 'document' in item))) {
    return { rawEntries: list.map((item) => [item.signature, item.document]), isUnmistakable: true };
  }
  // genqlient's `export_operations` writes this.
  if (list?.some((item) => 'operationName' in item && 'query' in item)) {
    return { rawEntries: list.map((item) => ['', item.query]), hasIds: false, isUnmistakable: true };
  }
  // Cosmo keeps each operation in a file `CLIENT/ID.json`, or all of them in one manifest.
  if (version === 1 && typeof body === 'string' && body.includes('{')) {
    return { rawEntries: [[idOfFile(file), body, basename(dirname(resolve(file)))]] };
  }
  if (typeof version === 'number' && isObject(operations)) return idMap(operations, 'revision' in json);
  return idMap(json, false) ?? (isObject(operations) ? idMap(operations, false) : undefined);
}

function idMap(map: Record<string, unknown>, isUnmistakable: boolean): Shape | undefined {
  const rawEntries = Object.entries(map).map(([key, value]): RawEntry => {
    if (typeof value === 'number') return [value, key];
    return [key, isObject(value) ? value.source : value];
  });
  return rawEntries.length === 0 || hasDocument(rawEntries) ? { rawEntries, isUnmistakable } : undefined;
}

function entryError(id: unknown, document: unknown): string | undefined {
  if (typeof id !== 'string' && !Number.isSafeInteger(id)) return 'its id is not a string or a whole number';
  if (String(id).length > MAX_ID_LENGTH) return `its id has more than ${MAX_ID_LENGTH} characters`;
  if (typeof document !== 'string' || !document.isWellFormed()) return 'it has no document';
  const error = findSyntaxError(document);
  const location = error?.locations?.[0];
  return error && `${error.code}${location ? ` at line ${location.line}, column ${location.column}` : ''}`;
}

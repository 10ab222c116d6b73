import { JsonReader } from './formats/json-reader.js';
import { Problem } from './problem.js';

export const SIGNATURE_KEY = 'graphql_signature::signature';
export const ERROR_KEY = 'graphql_signature::error';

/** For the headers, context and schema that the router may be set to send. */
const ENVELOPE_EXTRA_BYTES = 2 * 1024 * 1024;

/** Escaping a JSON body into a string at most doubles it. */
export function maxEnvelopeBytes(maxBodyBytes: number): number {
  return 2 * maxBodyBytes + ENVELOPE_EXTRA_BYTES;
}

type EnvelopeHead = { version: number; stage: string; id?: string | null };

/** An Apollo Router coprocessor request. */
export interface Envelope {
  head: EnvelopeHead;
  /** The client's body as text, whether it came as a string or as JSON. */
  body: string;
  path: string;
  /** The context's entries but ours, without the braces. They stay as written: a 64-bit id must survive. */
  entries: string;
}

/** If `isCut`, the text is only the envelope's start, where the router puts the head. */
export function readEnvelope(text: string, isCut: boolean): Envelope {
  const json = new JsonReader(text);
  const head: Record<string, unknown> = {};
  const rest = { body: '', path: '', entries: '' };
  try {
    json.forEachMember((key) => {
      if (key === 'version' || key === 'stage' || key === 'id') head[key] = json.readShallow();
      else if (key === 'body' || key === 'path') rest[key] = readText(json);
      else if (key === 'context') rest.entries = readContext(json, text);
      else json.skip();
    });
    json.expectEnd();
  } catch (error) {
    if (!isCut) throw error;
  }
  if (!isEnvelopeHead(head)) {
    throw new Problem(
      'InvalidRequest',
      'The body is not an Apollo Router coprocessor request: it needs "version" and "stage".',
    );
  }
  return { head, ...rest };
}

function isEnvelopeHead(head: Record<string, unknown>): head is EnvelopeHead {
  return Number.isInteger(head.version) && typeof head.stage === 'string' && typeof (head.id ?? '') === 'string';
}

function readText(json: JsonReader): string {
  if (json.isAtString()) return json.readShallow() as string;
  const source = json.readSource();
  return source === 'null' ? '' : source;
}

function readContext(json: JsonReader, text: string): string {
  let entries = '';
  json.forEachMember((key) => {
    if (key === 'entries') entries = readEntries(json, text);
    else json.skip();
  });
  return entries;
}

/** Copies whole stretches of the text, so that a million entries do not become a million strings. */
function readEntries(json: JsonReader, text: string): string {
  const stretches: string[] = [];
  let start = -1;
  let end = -1;
  json.forEachMember((key, keyStart) => {
    json.skip();
    if (key !== SIGNATURE_KEY && key !== ERROR_KEY) {
      if (start < 0) start = keyStart;
      end = json.position;
    } else if (start >= 0) {
      stretches.push(text.slice(start, end));
      start = -1;
    }
  });
  if (start >= 0) stretches.push(text.slice(start, end));
  return stretches.join(',');
}
